import subprocess
import sys
from pathlib import Path


def test_no_request_that_the_openapi_document_suggests_is_a_server_error(rig, tmp_path):
    service = rig.run()
    service.wait_tank("1", quality="good")
    arguments = [
        *("run", f"{service.url}/openapi.json", "--checks", "not_a_server_error,response_schema_conformance"),
        *("--header", f"Authorization: {service.headers('engineer')['Authorization']}"),
        *(
            "--phases",
            "examples,fuzzing",
            "--max-examples",
            "15",
            "--seed",
            "1",
            "--suppress-health-check",
            "all",
        ),
        # The live stream never ends, and logging out would leave the other routes untried.
        *("--exclude-path", "/api/v1/live", "--exclude-name", "DELETE /api/v1/session"),
    ]
    program = Path(sys.executable).with_name("schemathesis")
    result = subprocess.run([program, *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + service.output[-5000:]
    assert "Traceback" not in service.output
