def in_russian(web, path):
    return web.http.get(path, headers={"Accept-Language": "ru"}).text


def test_a_page_is_given_in_russian_and_keeps_its_english_anchors(web):
    page = in_russian(web, "/manual/protection")
    assert '<span id="doubts"></span><span id="сомнения"></span>Сомнения</h3>' in page
    assert '<a href="site-file">' in page


def test_a_page_with_no_translation_is_given_in_english(web):
    assert "Host links</h1>" in in_russian(web, "/manual/hosts")


def test_a_link_out_of_the_manual_stays_as_text(web):
    assert "<a><code>examples/jobs/</code></a>" in in_russian(web, "/manual/calculations")
