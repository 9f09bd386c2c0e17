from mvc.compiled import cache


def test_a_fingerprint_follows_imports_through_a_package(monkeypatch):
    fingerprint, source = cache.fingerprint.__wrapped__, cache._source
    before = fingerprint("heuristics.min_tree"), fingerprint("mvc.reduce.reducer")
    monkeypatch.setattr(
        cache, "_source", lambda name: source(name) + b"#" * (name == "mvc.graph.csr")
    )
    assert fingerprint("heuristics.min_tree") == before[0]
    assert fingerprint("mvc.reduce.reducer") != before[1]
