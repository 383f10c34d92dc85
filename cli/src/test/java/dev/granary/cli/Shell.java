package dev.granary.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigRenderOptions;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.cli.internal.app.Cli;
import dev.granary.cli.internal.invocation.Environment;
import dev.granary.cli.internal.invocation.Input;
import dev.granary.fixtures.PostgresFixture;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs the command line in this process, in a folder of its own with a real store. */
public final class Shell {
  private static final Pattern WORD = Pattern.compile("'([^']*)'|\"([^\"]*)\"|(\\S+)");

  private final Path directory;
  private String input = "";

  public Shell(Path directory) {
    this.directory = directory;
  }

  /** What one call did. */
  public record Result(int status, String out, String err) {
    public List<String> lines() {
      return out.lines().toList();
    }
  }

  /** A file or folder of the public test data; without that data the test is skipped. */
  public static Path publicData(String path) {
    String folder = System.getProperty("granary.test.data", "");
    assumeTrue(!folder.isEmpty(), "granary.test.data is not set");
    return Path.of(folder, path);
  }

  public static Path checkout() {
    return Path.of(System.getProperty("granary.root"));
  }

  /** Sets the standard input of the commands that follow. */
  public Shell typing(String text) {
    input = text;
    return this;
  }

  public Path path(String name) {
    return directory.resolve(name);
  }

  public Path write(String name, String text) {
    return write(name, text.getBytes(UTF_8));
  }

  public Path write(String name, byte[] content) {
    try {
      Files.createDirectories(path(name).getParent());
      return Files.write(path(name), content);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** Makes a SQLite database with another program's statements. */
  public void database(String name, String script) {
    try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + path(name));
        Statement statement = connection.createStatement()) {
      statement.executeUpdate(script);
    } catch (SQLException failure) {
      throw new IllegalArgumentException(failure);
    }
  }

  /**
   * Makes this shell's store one on a server that tests share, which spares it a server of its own.
   *
   * @param settings more of them, below {@code granary}
   */
  public Config useServer(String backend, Map<String, String> settings) {
    Config store = new PostgresFixture(backend).newStore(path("store"));
    write(
        "granary.conf",
        ConfigFactory.parseMap(settings)
            .atKey("granary")
            .withFallback(store)
            .root()
            .render(ConfigRenderOptions.concise()));
    return store;
  }

  public Storage open() {
    return Granary.open(
        ConfigFactory.parseMap(Map.of("granary.data-dir", path("store").toString())));
  }

  /** Runs with exactly these arguments. */
  public Result bare(OutputStream out, boolean terminal, String... arguments) {
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    int status =
        Cli.run(
            new Environment(
                directory,
                new Input(new ByteArrayInputStream(input.getBytes(UTF_8)), false),
                out,
                terminal,
                err,
                terminal),
            arguments);
    return new Result(
        status,
        out instanceof ByteArrayOutputStream kept ? kept.toString(UTF_8) : "",
        err.toString(UTF_8));
  }

  public Result bare(String... arguments) {
    return bare(new ByteArrayOutputStream(), false, arguments);
  }

  /** Runs against the store in this shell's folder. */
  public Result run(String... arguments) {
    return bare(withStore(arguments));
  }

  public static String[] withStore(String... arguments) {
    return Stream.concat(Stream.of("--data", "store"), Stream.of(arguments)).toArray(String[]::new);
  }

  public Result ok(String... arguments) {
    Result result = run(arguments);
    assertThat(result.status()).as("%s: %s", List.of(arguments), result.err()).isZero();
    return result;
  }

  /** The lines of a call's CSV output, with its header. */
  public List<String> csv(String... arguments) {
    return ok(Stream.concat(Stream.of("--format", "csv"), Stream.of(arguments))
            .toArray(String[]::new))
        .lines();
  }

  /** Runs a call that must fail with one message and change nothing, and returns the message. */
  public String fails(int status, String... arguments) {
    List<Object> before = contents();
    String message = refused(status, arguments);
    assertThat(contents()).isEqualTo(before);
    return message;
  }

  /** As {@link #fails}, for a store of any backend, whose contents it does not compare. */
  public String refused(int status, String... arguments) {
    Result result = run(arguments);
    assertThat(result.status()).as("%s: %s", List.of(arguments), result.err()).isEqualTo(status);
    assertThat(result.out()).isEmpty();
    assertThat(result.err()).startsWith("granary: ").doesNotContain("Exception");
    if (!result.err().startsWith("granary: Found ")) {
      assertThat(result.err()).hasLineCount(1);
    }
    return result.err();
  }

  public List<Row> rows(String table) {
    try (Storage storage = open()) {
      return storage.store().query(table, Query.all()).rows();
    }
  }

  public Table describe(String table) {
    try (Storage storage = open()) {
      return storage.metadata().describe(table);
    }
  }

  /** Every definition and row of the store. */
  public List<Object> contents() {
    List<Object> contents = new ArrayList<>();
    if (Files.exists(path("store"))) {
      try (Storage storage = open()) {
        for (Table table : storage.metadata().tables()) {
          contents.add(table);
          contents.add(storage.store().query(table.name(), Query.all()).rows());
        }
      }
    }
    return contents;
  }

  /** Splits a documented command as a shell would. Its examples are those of the checkout. */
  public static String[] words(String command) {
    return WORD.matcher(command)
        .results()
        .map(
            word ->
                Stream.of(word.group(1), word.group(2), word.group(3))
                    .filter(Objects::nonNull)
                    .findFirst()
                    .orElseThrow())
        .map(word -> word.startsWith("examples/") ? checkout().resolve(word).toString() : word)
        .toArray(String[]::new);
  }
}
