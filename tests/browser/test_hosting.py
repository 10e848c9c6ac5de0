"""The installed command, and the shipped nginx configuration with two replicas."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks import harness
from tests.browser.steps import download, values

PRIMARY_COLOUR = "rgb(27, 95, 168)"


@pytest.mark.skipif(not os.environ.get("CI"), reason="builds a wheel, which needs the network")
def test_the_wheel_starts_the_same_app_with_the_same_theme(
    page, finish_loading, tmp_path, monkeypatch
):
    target = tmp_path / "installed"
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target]
    subprocess.run([*install, harness.ROOT], check=True)
    monkeypatch.setenv("PYTHONPATH", str(target))
    with harness.serve([str(target / "bin" / "pwer-app")], cwd=tmp_path) as server:
        page.goto(f"{server.url}/learn")
        button = page.get_by_role("button", name="Open this design in the calculator")
        expect(button).to_have_css("background-color", PRIMARY_COLOUR)
        button.click()
        expect(page.locator(".share[data-mask='3']")).to_have_text("30.0%")
        finish_loading()


def test_behind_nginx_under_a_sub_path(browser, require, tmp_path):
    nginx, port = require(shutil.which("nginx"), "nginx"), harness.free_port()
    (tmp_path / "users").write_text("visitor:{PLAIN}secret\n")
    with ExitStack() as stack:
        first, second = (stack.enter_context(harness.serve(base="/pwer")) for _ in range(2))
        site = (harness.ROOT / "deploy/nginx.conf").read_text()
        for shipped, here in ((":8501;", first.port), (":8502;", second.port), (":8080;", port)):
            site = site.replace(shipped, f":{here};")
        site = site.replace("/etc/nginx/pwer.htpasswd", str(tmp_path / "users"))
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {tmp_path};" for kind in kinds)
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} "
            f"http {{ access_log off; {folders}\n{site} }}"
        )
        proxy = subprocess.Popen([nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"])
        stack.callback(proxy.terminate)
        harness.wait_for(port)
        context = browser.new_context(
            http_credentials={"username": "visitor", "password": "secret"}
        )
        stack.callback(context.close)
        page, address = context.new_page(), f"http://localhost:{port}/pwer/"
        page.goto(address)
        expect(values(page)).to_contain_text("2.1058")
        # Uploads and downloads work only if they reach the replica that holds the session.
        page.get_by_role("button", name="Save or open").click()
        saved = download(page, "Save the design file").replace(b'"alpha": 0.025', b'"alpha": 0.05')
        upload = {"name": "d.json", "mimeType": "application/json", "buffer": saved}
        page.locator("input[type=file]").set_input_files(upload)
        expect(values(page)).to_contain_text("1.8006")
        stranger = browser.new_context()
        stack.callback(stranger.close)
        assert stranger.request.get(address).status == 401
