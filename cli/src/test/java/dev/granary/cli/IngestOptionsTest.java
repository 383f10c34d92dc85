package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code temporal ingest} reads the spellings that {@code import} does. */
class IngestOptionsTest {
  @Test
  void nanIsNullAndUnixTimesAreReadOnRequest(@TempDir Path directory) {
    Shell shell = new Shell(directory);
    shell.useServer("temporal", Map.of());
    shell.write(
        "g.conf",
        """
        root = silo
        entities.silo { fields { code = text, t = double }, external-id = code
          relations.probes.children = probe }
        entities.probe { fields { name = text, t = double, seen = timestamp }, external-id = name }
        """);
    shell.write(
        "g.jsonl",
        """
        {"code": "a", "t": NaN, "probes": [{"name": "p", "t": NaN, "seen": 1704067200123}]}
        """);

    assertThat(shell.refused(1, "temporal", "ingest", "g.jsonl", "--schema=g.conf"))
        .contains("--null NaN");
    assertThat(shell.refused(1, "temporal", "ingest", "g.jsonl", "--schema=g.conf", "--null=NaN"))
        .contains("--date-format");
    shell.ok(
        "temporal",
        "ingest",
        "g.jsonl",
        "--schema=g.conf",
        "--null=NaN",
        "--date-format=seen=unix-millis");

    assertThat(shell.ok("temporal", "graph", "a", "--schema=g.conf", "--format=jsonl").out())
        .contains("\"t\":null", "2024-01-01T00:00:00.123Z")
        .doesNotContain("NaN");
  }
}
