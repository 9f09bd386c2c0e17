"""What a certificate costs: a solve without and with one, its size, and the time to check it."""

import gzip
import tempfile
import time
from pathlib import Path

import mvc
from benchmarks.common import begin, new_parser, print_row


def main() -> None:
    given = new_parser(__doc__, time_limit=300).parse_args()
    header = ("graph", "solve (s)", "with a certificate (s)", "text (MB)", "gzip (MB)", "check (s)")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.gz")
        for instance in begin(given.paths, *header):
            results = [
                mvc.solve(instance.graph, time_limit=given.time_limit, threads=1, certificate=it)
                for it in (None, path)
            ]
            began = time.perf_counter()
            is_proved = results[1].status == "optimal"
            verdict = mvc.check_certificate(instance.graph, path, optimal=is_proved)
            checking = time.perf_counter() - began
            if verdict.lower_bound != results[1].lower_bound:
                raise SystemExit(f"the certificate of {instance.name} has another bound")
            with gzip.open(path) as file:
                sizes = file.seek(0, 2), path.stat().st_size
            print_row(
                instance.name,
                *(f"{it.seconds:.2f}" if it.status == "optimal" else "-" for it in results),
                *(f"{size / 1e6:.2f}" for size in sizes),
                f"{checking:.2f}",
            )


if __name__ == "__main__":
    main()
