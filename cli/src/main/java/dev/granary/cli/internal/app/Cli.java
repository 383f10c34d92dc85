package dev.granary.cli.internal.app;

import static dev.granary.internal.Names.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.granary.cli.internal.invocation.Environment;
import dev.granary.cli.internal.invocation.GlobalOptions;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Display;
import dev.granary.cli.internal.output.Format;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.output.OutputFailure;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.load.Faults;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.internal.Names;
import dev.granary.pick.Datastore;
import dev.granary.pick.Search;
import dev.granary.schema.ColumnType;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.ServiceConfigurationError;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Runs one call of the command line. It throws nothing, and never ends the process. */
public final class Cli {
  private static final Pattern LOGIN =
      Pattern.compile("(\\w):(?!//)[^\\s\"]*@(?=[\\w.\\[\\]:-]+(:\\d|/))");
  private static final int SUCCESS = 0;
  private static final int FAILURE = 1;
  private static final int WRONG_CALL = 2;

  private final Environment environment;
  private final GlobalOptions options = new GlobalOptions();
  private final Messages messages;
  private final Map<String, Object> commands = new LinkedHashMap<>();

  private Cli(Environment environment) {
    this.environment = environment;
    this.messages = new Messages(environment.err(), environment.errIsTerminal());
  }

  /** Returns the exit status. */
  public static int run(Environment environment, String... arguments) {
    Cli cli = new Cli(environment);
    try {
      cli.execute(withHelpAsOption(arguments));
      cli.messages.release();
      return SUCCESS;
    } catch (CommandLine.ExecutionException wrapped) {
      return cli.report(Objects.requireNonNullElse(wrapped.getCause(), wrapped));
    } catch (RuntimeException | Error failure) {
      return cli.report(failure);
    }
  }

  private void execute(List<String> arguments) {
    commands.putAll(Commands.all(new Invocation(environment, options, messages)));

    if (arguments.isEmpty()) {
      CommandLine root = parser(commands.keySet());
      Help.addTo(root);
      root.getUsageMessage().lines().forEach(messages::say);
      throw new WrongCall("Name a command.");
    }
    // Reading a command's annotations is slow, so those that the call cannot mean are left out.
    List<String> named = commands.keySet().stream().filter(arguments::contains).toList();
    boolean help = arguments.contains("--help") || arguments.contains("-h");
    boolean forRoot = help && !named.contains(arguments.get(0));
    boolean all = forRoot || named.isEmpty() || arguments.contains("completion");
    CommandLine parser = parser(all ? commands.keySet() : named);
    if (help) {
      Help.addTo(parser);
    }
    new CommandLine.RunLast().execute(parser.parseArgs(arguments.toArray(String[]::new)));
  }

  /** Makes {@code help query} mean {@code query --help}. */
  private static List<String> withHelpAsOption(String... arguments) {
    return arguments.length > 0 && arguments[0].equals("help")
        ? Stream.concat(Stream.of(arguments).skip(1), Stream.of("--help")).toList()
        : List.of(arguments);
  }

  private CommandLine parser(Collection<String> offered) {
    CommandLine parser = new CommandLine(new Root(options));
    offered.forEach(name -> parser.addSubcommand(commands.get(name)));

    parser
        .getCommandSpec()
        .version(
            "Granary "
                + Objects.requireNonNullElse(
                    Cli.class.getPackage().getImplementationVersion(), "(unpackaged)"));
    return parser
        .registerConverter(Path.class, this::path)
        .registerConverter(Format.class, text -> choice(Format.values(), text))
        .registerConverter(
            ImportOptions.Mode.class, text -> choice(ImportOptions.Mode.values(), text))
        .registerConverter(Instant.class, Cli::time)
        .registerConverter(Datastore.class, text -> choice(Datastore.values(), text))
        .registerConverter(Search.Match.class, text -> choice(Search.Match.values(), text))
        .setOverwrittenOptionsAllowed(true)
        .setExpandAtFiles(false)
        .setAllowSubcommandsAsOptionParameters(true)
        .setColorScheme(CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF))
        .setOut(new PrintWriter(environment.out(), true, UTF_8));
  }

  private static <T> T choice(T[] choices, String text) {
    return Stream.of(choices)
        .filter(choice -> Display.spelled(choice).equalsIgnoreCase(text))
        .findFirst()
        .orElseThrow(
            () ->
                new CommandLine.TypeConversionException(
                    quote(text)
                        + " is none of "
                        + Display.text(Stream.of(choices).map(Display::spelled).toList())));
  }

  /** A date means midnight in UTC. */
  private static Instant time(String text) {
    try {
      return (Instant) ColumnType.TIMESTAMP.parse(text);
    } catch (BadInputException wrong) {
      throw new CommandLine.TypeConversionException(
          quote(text) + " is no date such as 2024-03-31, nor a time such as 2024-03-31T14:30:00Z");
    }
  }

  private Path path(String text) {
    if (text.isEmpty()) {
      throw new CommandLine.TypeConversionException("a path cannot be empty");
    }
    return environment.directory().resolve(text);
  }

  private int report(Throwable failure) {
    if (failure instanceof OutputFailure output && output.isClosedPipe()) {
      return SUCCESS;
    }
    // A misplaced argument is quoted, and may be a login.
    String message = message(failure);
    String shown = LOGIN.matcher(message).replaceAll("$1@");
    if (failure.getCause() instanceof Faults.Several several) {
      ("granary: " + shown).lines().forEach(messages::say);
      if (several.concernsOnlyRows()) {
        messages.say("Nothing was written. To load the other rows, use --skip-bad-rows FILE.");
      }
    } else {
      messages.say("granary: " + shown);
    }
    if (options.isVerbose() && shown.equals(message)) {
      messages.stackTrace(failure);
    }
    return failure instanceof ParameterException || failure instanceof WrongCall
        ? WRONG_CALL
        : FAILURE;
  }

  private String message(Throwable failure) {
    if (failure instanceof ParameterException wrong) {
      return usageMessage(wrong);
    }
    if (failure instanceof GranaryException
        || failure instanceof WrongCall
        || failure instanceof OutputFailure) {
      return String.valueOf(failure.getMessage());
    }
    if (failure instanceof ServiceConfigurationError || failure instanceof NoClassDefFoundError) {
      return "A plug-in or library cannot be loaded: "
          + failure.getMessage()
          + ". Check that GRANARY_PLUGINS has every jar that it needs.";
    }
    return failure instanceof OutOfMemoryError
        ? "Out of memory. Allow more, as in GRANARY_OPTS=-Xmx2g."
        : "Unexpected failure: " + failure + ". For the details, use --verbose.";
  }

  private String usageMessage(ParameterException wrong) {
    CommandLine command = wrong.getCommandLine();
    Collection<String> subcommands =
        command.getParent() == null ? commands.keySet() : command.getSubcommands().keySet();
    String message = wrong.getMessage() + ".";
    if (wrong instanceof UnmatchedArgumentException unmatched
        && !unmatched.getUnmatched().isEmpty()) {
      String word = unmatched.getUnmatched().get(0);
      if (unmatched.isUnknownOption()) {
        message =
            "Unknown option "
                + quote(word)
                + ". "
                + Names.suggest(word, command.getCommandSpec().optionsMap().keySet());
      } else {
        message =
            subcommands.isEmpty()
                ? "Unexpected argument " + quote(word) + "."
                : "Unknown command " + quote(word) + ". " + Names.suggest(word, subcommands);
      }
    } else if (message.startsWith("Missing required subcommand")) {
      message = "Name a command: " + String.join(", ", subcommands) + ".";
    }
    return message + " See " + command.getCommandSpec().qualifiedName() + " --help.";
  }

  @Command(name = "granary", description = "Keeps an application's tables, in one of several ways.")
  static final class Root {
    @Mixin final GlobalOptions options;

    @Option(
        names = {"-V", "--version"},
        versionHelp = true,
        order = 108,
        description = "Show the version.")
    boolean version;

    Root(GlobalOptions options) {
      this.options = options;
    }
  }
}
