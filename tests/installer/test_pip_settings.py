from installer.pip_settings import variables_for_uv

LISTING = r"""
:env:.index-url='https://from-variable.example/simple'
download.no-deps='yes'
global.cert='C:\\our certificates.pem'
global.extra-index-url='\nhttps://one.example\nhttps://two.example'
global.find-links='/wheels /more'
global.index-url='https://from-file.example/simple'
global.proxy='http://global.example:3128'
global.trusted-host=''
install.proxy='http://install.example:3128'
"""


def test_uv_is_told_what_pip_would_do():
    told = variables_for_uv(LISTING, {"https_proxy": "overridden", "CURL_CA_BUNDLE": "too"})
    assert told["UV_INDEX_URL"] == "https://from-variable.example/simple"
    assert told["UV_EXTRA_INDEX_URL"] == "https://one.example https://two.example"
    assert told["UV_FIND_LINKS"] == "/wheels,/more"
    assert told["SSL_CERT_FILE"] == r"C:\our certificates.pem"
    assert told["HTTPS_PROXY"] == told["https_proxy"] == "http://install.example:3128"
    assert "UV_INSECURE_HOST" not in told


def test_proxies_and_certificates_in_the_usual_variables_reach_uv():
    told = variables_for_uv("", {"HTTPS_PROXY": "proxy", "REQUESTS_CA_BUNDLE": "ours.pem"})
    assert (told["HTTPS_PROXY"], told["SSL_CERT_FILE"]) == ("proxy", "ours.pem")


def test_a_setting_that_we_do_not_know_rules_uv_out():
    assert variables_for_uv("global.keyring-provider='import'", {}) is None
