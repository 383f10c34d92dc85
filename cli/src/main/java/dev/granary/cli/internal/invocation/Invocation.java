package dev.granary.cli.internal.invocation;

import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.cli.CommandContext;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.output.Results;
import dev.granary.error.NotFoundException;
import dev.granary.files.internal.read.ImportInput;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.spi.StoreFormat;
import dev.granary.value.Row;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One run of the command line, as a command sees it. The options are set once parsing is done. */
public final class Invocation implements CommandContext {
  private final Environment environment;
  private final GlobalOptions options;
  private final Messages messages;
  private final @Nullable String impliedBackend;

  public Invocation(Environment environment, GlobalOptions options, Messages messages) {
    this(environment, options, messages, null);
  }

  private Invocation(
      Environment environment,
      GlobalOptions options,
      Messages messages,
      @Nullable String impliedBackend) {
    this.environment = environment;
    this.options = options;
    this.messages = messages;
    this.impliedBackend = impliedBackend;
  }

  /** The same run for a backend's own group of commands, which chooses that backend. */
  @Override
  public Invocation implying(String backend) {
    return new Invocation(environment, options, messages, backend);
  }

  /**
   * The same run for the store of another file, on which the options about this one have no
   * bearing.
   */
  public Invocation configuredBy(Path file, String store) {
    GlobalOptions other = new GlobalOptions();
    other.config = file;
    other.store = store;
    return new Invocation(environment, other, messages);
  }

  /** Something that is equal for two calls whose store is set up in the same place. */
  public Object place() {
    Config config = checkedConfig();
    return configuration().place(config);
  }

  public Messages messages() {
    return messages;
  }

  @Override
  public void print(List<String> columns, Stream<Row> rows) {
    results().whole(columns, rows);
  }

  @Override
  public void say(String message) {
    messages.say(message);
  }

  public Input input() {
    return environment.in();
  }

  public boolean isVerbose() {
    return options.isVerbose();
  }

  /** A path among the arguments. */
  public Path resolve(String path) {
    return environment.directory().resolve(path);
  }

  /** The data at a path among the arguments, where {@code -} stands for standard input. */
  public ImportInput data(Path path) {
    if (!path.equals(resolve("-"))) {
      return new ImportInput.At(path);
    }
    if (input().isTerminal()) {
      throw new WrongCall("- stands for standard input. Pipe the data in, or name a file.");
    }
    return new ImportInput.Streamed(input().stream(), "stdin", "standard input");
  }

  /** The chosen store's data folder, unless the store is in a PostgreSQL of the user's. */
  public Optional<Path> folder() {
    Config config = checkedConfig();
    return configuration().isOnServer(config) ? Optional.empty() : Optional.of(dataFolder());
  }

  /** The chosen store's data folder, wherever its tables are. */
  public Path dataFolder() {
    return configuration().folder(checkedConfig()).toAbsolutePath().normalize();
  }

  public Results results() {
    return new Results(environment.out(), environment.outIsTerminal(), options.format, messages);
  }

  public Configuration configuration() {
    if (impliedBackend != null
        && options.backend != null
        && !impliedBackend.equals(options.backend)) {
      throw new WrongCall(
          "This command is for the backend " + impliedBackend + ". Leave out --backend.");
    }
    return new Configuration(
        options,
        environment.directory(),
        impliedBackend == null ? options.backend : impliedBackend);
  }

  /** Reads the configuration and refuses a wrong one, without opening a store. */
  public Config checkedConfig() {
    Config config = configuration().read();
    GranaryConfig.check(config).store(options.store);
    return config;
  }

  /** Checks the configuration, and says whether its store exists. One on a server always does. */
  public boolean hasStore() {
    return !isMissing(checkedConfig());
  }

  /** Opens the store, and creates it if there is none. */
  @Override
  public Storage openOrCreate() {
    return open(checkedConfig());
  }

  /** Opens the store. If there is none, that is not found, and none is left behind. */
  @Override
  public Storage open() {
    Config config = checkedConfig();
    if (isMissing(config)) {
      throw new NotFoundException(noStore(config));
    }
    return open(config);
  }

  /** Lists something of the store. If there is no store, says so and lists nothing. */
  public <T> List<T> list(Function<Storage, List<T>> listing) {
    Config config = checkedConfig();
    if (isMissing(config)) {
      messages.later(noStore(config));
      return List.of();
    }
    try (Storage storage = open(config)) {
      return listing.apply(storage);
    }
  }

  private Storage open(Config config) {
    return Granary.open(configuration().forOneCall(config), options.store);
  }

  private boolean isMissing(Config config) {
    if (configuration().isOnServer(config)) {
      return false;
    }
    Path folder = configuration().folder(config);
    return Files.notExists(folder)
        || (Files.isDirectory(folder) && Files.notExists(folder.resolve(StoreFormat.FILE)));
  }

  private String noStore(Config config) {
    return "There is no store in %s yet. Import data to make one, or name another with --data."
        .formatted(configuration().folder(config).toAbsolutePath().normalize());
  }
}
