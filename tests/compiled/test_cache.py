from mvc.compiled import cache, jit


def test_a_fingerprint_follows_imports_through_a_package(monkeypatch):
    fingerprint, source = cache.fingerprint.__wrapped__, cache._source
    before = fingerprint("heuristics.parts.min_tree"), fingerprint("mvc.reduce.reducer")
    monkeypatch.setattr(
        cache, "_source", lambda name: source(name) + b"#" * (name == "mvc.graph.csr")
    )
    assert fingerprint("heuristics.parts.min_tree") == before[0]
    assert fingerprint("mvc.reduce.reducer") != before[1]


def test_each_kind_of_cpu_has_a_folder_of_its_own(monkeypatch):
    def function():
        return 1

    first, again = (jit.compiled(function) for _ in "12")
    monkeypatch.setattr(type(first.targetctx.codegen()), "_get_host_cpu_name", lambda _: "other")
    other = jit.compiled(function)
    assert first._cache.cache_path == again._cache.cache_path != other._cache.cache_path
