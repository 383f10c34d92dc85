package dev.granary.versioned.internal.sgfile;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.ScriptStatement.Effect;
import dev.granary.value.Json;
import dev.granary.versioned.Remote;
import dev.granary.versioned.Source;
import dev.granary.versioned.Take;
import dev.granary.versioned.internal.importing.CanonicalSql;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.remote.Logins;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads one command, by recursive descent over this grammar. Keywords may be in any case.
 *
 * <pre>
 * command = "OUTPUT" name [ref] | "FROM" source "IMPORT" takes | "SQL" statement
 * source  = "MOUNT" name login "'" json "'" | [login "/" database] name [":" ref]
 * takes   = "ALL" | take {"," take}
 * take    = name ["AS" name] | "{" query "}" "AS" name
 * login   = [user [":" password] "&#64;"] host ":" port
 * name    = (letter | digit | "_") {letter | digit | "_" | "." | "-"} | quoted name
 * </pre>
 */
final class Parser {
  private static final Pattern WORD = Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{N}_.-]*");
  private static final Pattern REF = Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{N}_.~+-]*");
  private static final Pattern QUOTED = Pattern.compile("\"((?:[^\"]|\"\")*+)\"");
  private static final Set<Effect> TRANSACTION_CONTROL =
      Set.of(Effect.BEGIN, Effect.COMMIT, Effect.ROLLBACK, Effect.MAINTAIN);

  private static final Pattern COMMAND = Pattern.compile("(?i)\\s*(OUTPUT|FROM|SQL)\\s");

  private final Queue<Line> later;
  private Line line;
  private String text;
  private int at;

  /** Starts at the first of the lines, and removes those that its command takes. */
  private Parser(Queue<Line> lines) {
    this.later = lines;
    this.line = lines.remove();
    this.text = line.text();
  }

  static List<Command> parse(String origin, String file, Map<String, String> parameters) {
    Queue<Line> lines = new ArrayDeque<>(Line.split(origin, file, parameters));
    lines.removeIf(line -> line.text().isBlank());
    List<Command> commands = new ArrayList<>();
    while (!lines.isEmpty()) {
      commands.add(new Parser(lines).command());
    }
    return List.copyOf(commands);
  }

  private Command command() {
    if (keyword("SQL")) {
      return statement();
    }
    Command command;
    if (keyword("OUTPUT")) {
      String repository = repository();
      command =
          new Command.Output(
              line.number(),
              repository,
              isAtEnd()
                  ? Optional.empty()
                  : Optional.of(token(REF, "the start of an image's hash")));
    } else if (keyword("FROM")) {
      int first = line.number();
      Source source = keyword("MOUNT") ? mount() : image();
      continueLine();
      expect(keyword("IMPORT"), "IMPORT");
      continueLine();
      command = new Command.Import(first, source, keyword("ALL") ? List.of() : takes());
    } else {
      throw line.error(at, "Expected OUTPUT, FROM or SQL.");
    }
    expect(
        isAtEnd(),
        command instanceof Command.Import taking && !taking.takes().isEmpty()
            ? "a comma or the end of the line"
            : "the end of the line");
    return command;
  }

  private Command statement() {
    skipSpaces();
    String sql = text.substring(at).stripTrailing();
    List<ScriptStatement> statements = PostgresDialect.INSTANCE.split(sql);
    expect(!statements.isEmpty(), "a statement");
    for (ScriptStatement statement : statements) {
      if (TRANSACTION_CONTROL.contains(statement.effect())
          || CanonicalSql.canonical(statement.sql()).equals(List.of("prepare", "transaction"))) {
        throw line.error(
            at + sql.indexOf(statement.sql()),
            "A step is one transaction, and this statement cannot run inside one.");
      }
    }
    return new Command.Statement(line.number(), sql);
  }

  private Source mount() {
    String handler = token(WORD, "the name of a handler");
    int start = skipSpaces();
    String login = unspaced();
    if (Logins.parse(login).isEmpty()) {
      throw line.error(start, "Expected a login such as user:password@host:port.");
    }
    continueLine();
    start = skipSpaces();
    expect(sign('\''), "options in single quotes");
    String options = until('\'', start);
    try {
      if (Json.parse(options).value() instanceof Map) {
        return new Source.Mount(handler, login, options);
      }
    } catch (BadInputException wrong) {
      throw line.error(start, "The options are no JSON. " + wrong.getMessage());
    }
    throw line.error(start, "The options must be a JSON object.");
  }

  private Source image() {
    int start = skipSpaces();
    String first = text.startsWith("\"", at) ? "" : unspaced();
    Optional<String> server = Optional.empty();
    if (first.contains("/") || first.contains("@")) {
      server = Optional.of(server(first, start));
    } else {
      at = start;
    }
    String repository = repository();
    String ref = sign(':') ? token(REF, "a tag") : History.LATEST;
    return server
        .<Source>map(url -> new Source.Upstream(new Remote(url, repository), ref))
        .orElse(new Source.Local(repository, ref));
  }

  private String server(String written, int start) {
    int slash = written.lastIndexOf('/');
    String database = written.substring(slash + 1);
    return Logins.parse(
            written.substring(0, Math.max(slash, 0)).replaceFirst("^postgres(ql)?://", ""))
        .filter(login -> !database.isEmpty())
        .map(
            login ->
                new Address(
                        login.host() + ":" + login.port(),
                        database,
                        login.user(),
                        login.password(),
                        Map.of())
                    .withPassword())
        .orElseThrow(
            () -> line.error(start, "Expected a server such as user:password@host:port/database."));
  }

  private List<Take> takes() {
    List<Take> takes = new ArrayList<>();
    do {
      continueLine();
      int start = skipSpaces();
      if (sign('{')) {
        String query = until('}', start).strip().replaceFirst(";$", "");
        expect(keyword("AS"), "AS and a name for the query's table");
        takes.add(Take.query(query, name("table")));
      } else {
        String table = name("table");
        takes.add(Take.table(table, keyword("AS") ? name("table") : table));
      }
      checked(start, () -> Names.checkDistinct("table", takes.stream().map(Take::alias).toList()));
    } while (sign(','));
    return takes;
  }

  private String repository() {
    int start = skipSpaces();
    String name = name("repository");
    checked(start, () -> History.checkName(name));
    return name;
  }

  private String name(String what) {
    int start = skipSpaces();
    String name = token(WORD, "the name of a " + what);
    checked(start, () -> Names.check(what, name));
    return name;
  }

  /** A match of the pattern, or a text in double quotes. */
  private String token(Pattern bare, String expected) {
    Matcher quoted = QUOTED.matcher(text).region(skipSpaces(), text.length());
    Matcher match = quoted.lookingAt() ? quoted : bare.matcher(text).region(at, text.length());
    expect(match.lookingAt(), expected);
    at = match.end();
    return match.groupCount() == 1 ? match.group(1).replace("\"\"", "\"") : match.group();
  }

  /** The text up to a closing sign, in which a backslash escapes that sign. */
  private String until(char closing, int opening) {
    StringBuilder inner = new StringBuilder();
    for (; at < text.length(); at++) {
      if (text.startsWith("\\" + closing, at) && !line.isGiven(at)) {
        at++;
      } else if (text.charAt(at) == closing && !line.isGiven(at)) {
        at++;
        return inner.toString();
      }
      inner.append(text.charAt(at));
    }
    throw line.error(opening, "This is never closed. Expected " + closing + ".");
  }

  private String unspaced() {
    int start = at;
    while (at < text.length() && (line.isGiven(at) || !isSpace(text.charAt(at)))) {
      at++;
    }
    return text.substring(start, at);
  }

  private boolean keyword(String keyword) {
    Matcher word = WORD.matcher(text).region(skipSpaces(), text.length());
    boolean found = word.lookingAt() && word.group().equalsIgnoreCase(keyword);
    at = found ? word.end() : at;
    return found;
  }

  private boolean sign(char sign) {
    boolean found = skipSpaces() < text.length() && text.charAt(at) == sign;
    at += found ? 1 : 0;
    return found;
  }

  /** Where more must follow, goes on in the next line unless that starts a command. */
  private void continueLine() {
    Line next = later.peek();
    if (isAtEnd() && next != null && !COMMAND.matcher(next.text()).lookingAt()) {
      line = later.remove();
      text = line.text();
      at = 0;
    }
  }

  private boolean isAtEnd() {
    return skipSpaces() == text.length() || (text.charAt(at) == '#' && !line.isGiven(at));
  }

  private int skipSpaces() {
    while (at < text.length() && isSpace(text.charAt(at))) {
      at++;
    }
    return at;
  }

  /** Text from a web page or a word processor has no-break spaces. */
  private static boolean isSpace(char unit) {
    return Character.isWhitespace(unit) || Character.isSpaceChar(unit);
  }

  private void expect(boolean found, String expected) {
    if (!found) {
      throw line.error(at, "Expected " + expected + ".");
    }
  }

  private void checked(int start, Runnable check) {
    try {
      check.run();
    } catch (BadInputException wrong) {
      throw line.error(start, String.valueOf(wrong.getMessage()));
    }
  }
}
