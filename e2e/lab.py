"""A real JupyterLab on loopback, and a Chromium that can reach nothing else."""

import contextlib
import os
import re
import shutil
import subprocess
import tarfile
import tempfile

from playwright.sync_api import sync_playwright

from server import serve
from tools import TOOLS

ECHARTS = "echarts@5.4.3"
# Lay out every cell, not only those in view, so that a test can find any output.
LAB_SETTINGS = {
    "notebook-extension/tracker": '{"windowingMode": "none"}',
    "apputils-extension/notification": '{"fetchNews": "false", "checkForUpdates": false}',
}


def private_lab(root, state, base_url="/user/x/"):
    """Serve the folder root with new state, so that no notebook is trusted yet."""
    for name, text in LAB_SETTINGS.items():
        path = state / "settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    env = {
        **os.environ,
        "GOPROXY": "off",
        "JUPYTER_DATA_DIR": str(state / "data"),
        "JUPYTER_RUNTIME_DIR": str(state / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(state / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(state / "workspaces"),
    }
    flags = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--ServerApp.base_url={base_url}",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    return serve(["jupyter", "lab", *flags], cwd=root, env=env)


def echarts_script():
    """Return the path of echarts.min.js from the npm package, fetching it once."""
    script = TOOLS / f"{ECHARTS}.min.js"
    if not script.exists():
        assert shutil.which("npm"), "the browser test needs npm, to fetch echarts"
        with tempfile.TemporaryDirectory(dir=TOOLS) as folder:
            name = subprocess.check_output(["npm", "pack", "--silent", ECHARTS], cwd=folder, text=True).strip()
            with tarfile.open(f"{folder}/{name}") as package, open(f"{folder}/script", "wb") as draft:
                shutil.copyfileobj(package.extractfile("package/dist/echarts.min.js"), draft)
            os.replace(draft.name, script)
    return script


@contextlib.contextmanager
def browser_page(echarts, height=1000):
    """Yield a page on which only loopback answers, and also requests for echarts if that is true."""
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert chromium, "the browser test needs chromium on PATH, or its path in CHROMIUM"
    script = echarts_script() if echarts else None

    def answer(route):
        if script and re.search(r"/echarts(\.min)?\.js$", route.request.url):
            route.fulfill(path=script, headers={"Access-Control-Allow-Origin": "*"})
        else:
            route.abort()

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        with contextlib.closing(playwright.chromium.launch(executable_path=chromium, args=flags)) as browser:
            page = browser.new_page(viewport={"width": 1300, "height": height})
            page.set_default_timeout(120_000)
            page.context.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), answer)
            yield page


def open_notebook(page, server, path):
    page.goto(server.url(f"lab/tree/{path}"))
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.context?.isReady")
    page.locator(".jp-Notebook .jp-Cell").first.wait_for()


def run_all(page):
    """Clear the saved outputs and run every cell, as the Edit and Run menus do."""
    page.wait_for_function(
        "jupyterapp.shell.currentWidget.sessionContext.session?.kernel?.connectionStatus === 'connected'"
    )
    page.evaluate(
        """async () => {
            await jupyterapp.shell.currentWidget.sessionContext.session.kernel.info;
            await jupyterapp.commands.execute('notebook:clear-all-cell-outputs');
            window.ranAll = false;
            jupyterapp.commands.execute('notebook:run-all-cells').finally(() => { window.ranAll = true; });
        }"""
    )
    page.wait_for_function("window.ranAll", timeout=600_000)
