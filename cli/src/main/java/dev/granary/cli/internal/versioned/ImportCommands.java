package dev.granary.cli.internal.versioned;

import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.internal.Names;
import dev.granary.internal.text.TextFile;
import dev.granary.value.Row;
import dev.granary.versioned.Source;
import dev.granary.versioned.Take;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of {@code granary vc} that bring tables in. */
abstract class ImportCommands extends RemoteCommands {
  private static final Row.Shape STEPS =
      Row.Shape.of("line", "repository", "image", "cached", "step");

  ImportCommands(RepositoryOption chosen) {
    super(chosen);
  }

  @Command(
      name = "import",
      description = "Add tables of another repository, or plain ones, as one image.")
  void importFrom(
      @Parameters(
              index = "0",
              paramLabel = "SOURCE",
              description = "REPO or REPO:REF; by default its latest image.")
          String source,
      @Parameters(
              index = "1..*",
              paramLabel = "TABLE",
              description = "T, or T=ALIAS. Default: all, unless there is a --query.")
          @Nullable List<String> tables,
      @Option(
              names = "--query",
              arity = "2",
              paramLabel = "ALIAS SELECT",
              hideParamSyntax = true,
              description = "A table made by a query. Can be repeated.")
          @Nullable List<String> queries,
      @Option(names = "--from", paramLabel = "SERVER", description = SERVER)
          @Nullable String server,
      @Option(
              names = "--plain",
              description = "SOURCE is a schema of this database, read as it is now.")
          boolean plain) {
    if (plain && server != null) {
      throw new WrongCall(
          "--plain reads this database. For plain tables of another, use vc mount.");
    }
    List<Take> takes = new ArrayList<>();
    for (String table : Objects.requireNonNullElse(tables, List.<String>of())) {
      String[] names = table.split("=", 2);
      takes.add(Take.table(names[0], names[names.length - 1]));
    }
    pairs(queries).forEach((alias, query) -> takes.add(Take.query(query, alias)));
    String[] parts = source.split(":", 2);
    String ref = parts.length == 2 ? parts[1] : "latest";
    Source from =
        plain
            ? new Source.Plain(source)
            : server == null
                ? new Source.Local(parts[0], ref)
                : new Source.Upstream(chosen.remote(server, parts[0]), ref);
    chosen.report(
        chosen.creating((versions, name) -> versions.repository(name).importFrom(from, takes)));
  }

  @Command(
      name = "mount",
      description = "Copy a foreign database's tables into a repository, as one image.")
  void mount(
      @Parameters(index = "0", paramLabel = "HANDLER", description = "postgres_fdw or mongo_fdw.")
          String handler,
      @Parameters(index = "1", paramLabel = "LOGIN", description = "user:password@host:port")
          String login,
      @Parameters(index = "2", paramLabel = "JSON", description = "The handler's options.")
          String options) {
    chosen.report(
        chosen.creating(
            (versions, name) -> versions.mount(name, new Source.Mount(handler, login, options))));
  }

  @Command(name = "file", description = "Run a SGFile.")
  void file(
      @Parameters(paramLabel = "FILE", description = "The SGFile.") Path file,
      @Option(
              names = {"-a", "--argument"},
              arity = "2",
              paramLabel = "KEY VALUE",
              hideParamSyntax = true,
              description = "A parameter. Can be repeated.")
          @Nullable List<String> arguments) {
    String text = TextFile.read(file);
    List<Row> steps = new ArrayList<>();
    Set<String> notes = new LinkedHashSet<>();
    chosen.creating(
        (versions, name) -> {
          versions
              .init(name)
              .build(
                  file.toString(),
                  text,
                  pairs(arguments),
                  step -> {
                    steps.add(
                        STEPS.row(
                            step.line(),
                            step.repository(),
                            chosen.id(step.image()),
                            step.cached(),
                            step.command()));
                    notes.addAll(step.notes());
                  });
          return name;
        });
    chosen.notVersioned(List.copyOf(notes));
    chosen.invocation.results().data(STEPS.columns(), steps.stream(), Long.MAX_VALUE);
  }

  private static Map<String, String> pairs(@Nullable List<String> words) {
    Map<String, String> pairs = new LinkedHashMap<>();
    for (int at = 0; words != null && at < words.size(); at += 2) {
      if (pairs.put(words.get(at), words.get(at + 1)) != null) {
        throw new WrongCall(Names.quote(words.get(at)) + " is given twice.");
      }
    }
    return pairs;
  }
}
