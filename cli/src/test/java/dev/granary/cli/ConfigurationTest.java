package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConfigurationTest {
  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
    shell.write("t.csv", "id\n1\n");
  }

  @Test
  void initWritesACommentedFileThatLaterCallsRead() {
    shell.ok("init");
    assertThat(shell.path("granary.conf"))
        .content()
        .contains("# The folder for the store's files", "sqlite-split");
    assertThat(shell.path("store")).doesNotExist();
    assertThat(shell.bare("import", "t.csv").status()).isZero();
    assertThat(shell.rows("t")).hasSize(1);
    assertThat(shell.fails(1, "init")).contains("exists already");
  }

  @Test
  void anOptionsValueMayBeTheNameOfACommand() {
    assertThat(shell.bare("--data", "import", "import", "t.csv").status()).isZero();
    assertThat(shell.path("import")).isDirectory();
  }

  @Test
  void aWrongSettingInTheFileIsNamedWithItsLine() {
    shell.write("granary.conf", "granary {\n  bakend = sqlite-split\n}\n");
    assertThat(shell.fails(1, "import", "t.csv")).contains("granary.conf, line 2", "\"backend\"");
    assertThat(shell.path("store")).doesNotExist();
  }

  @Test
  void settingsBeforeAndAfterTheCommandAllCount() {
    Shell.Result result =
        shell.bare(
            "--set",
            "data-dir=" + shell.path("a b:c"),
            "import",
            "t.csv",
            "--set",
            "stores.extra.backend=sqlite-split",
            "--store",
            "extra");
    assertThat(result.status()).as(result.err()).isZero();
    assertThat(shell.path("a b:c/stores/extra/granary.format")).exists();
  }

  @Test
  void aNamedStoreHasDataOfItsOwn() {
    shell.write("other.conf", "granary.stores.reports {}");
    shell.ok("import", "t.csv", "--config", "other.conf", "--store", "reports");
    assertThat(shell.csv("--store", "reports", "--config", "other.conf", "tables")).hasSize(2);
    assertThat(shell.csv("--config", "other.conf", "tables")).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "tables,0",
    "describe,0",
    "snapshot list,0",
    "split status,0",
    "query t,1",
    "get t 1,1",
    "split verify,1"
  })
  void readingAMissingStoreMakesNone(String call, int status) {
    Shell.Result result = shell.run(call.split(" "));
    assertThat(result.status()).isEqualTo(status);
    assertThat(result.err()).contains("There is no store in");
    assertThat(shell.path("store")).doesNotExist();
  }

  @Test
  void aMalformedFileMakesNoStore() {
    shell.write("bad.csv", "a\n1,2\n");
    assertThat(shell.fails(1, "import", "bad.csv")).contains("line 2");
    assertThat(shell.path("store")).doesNotExist();
  }
}
