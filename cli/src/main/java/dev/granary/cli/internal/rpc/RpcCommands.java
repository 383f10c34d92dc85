package dev.granary.cli.internal.rpc;

import static dev.granary.internal.Names.quote;

import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Messages;
import dev.granary.rpc.MetadataRpc;
import dev.granary.rpc.RpcServer;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code granary rpc}. */
@Command(
    name = "rpc",
    description = "Serve a database over JSON-RPC (backend metadata-rpc).",
    subcommands = RpcCommands.Users.class)
public final class RpcCommands {
  private final Invocation invocation;

  public RpcCommands(Invocation invocation) {
    this.invocation = invocation.implying("metadata-rpc");
  }

  @Command(name = "serve", description = "Run the service, and print its address.")
  void serve(
      @Option(
              names = "--port",
              paramLabel = "N",
              description = "0 takes a free one. Default: metadata-rpc.port.")
          @Nullable Integer port,
      @Option(
              names = "--seconds",
              paramLabel = "N",
              description = "Stop after this long. Default: at Ctrl-C.")
          @Nullable Long seconds) {
    long time = seconds == null ? Long.MAX_VALUE : seconds;
    if (time < 0 || (port != null && (port < 0 || port > 65_535))) {
      throw new WrongCall("--seconds takes a number from 0 up, and --port one from 0 to 65535.");
    }
    try (Storage storage = invocation.openOrCreate()) {
      MetadataRpc rpc = storage.extension(MetadataRpc.class);
      RpcServer server = port == null ? rpc.serve() : rpc.serve(port);
      Runtime.getRuntime().addShutdownHook(new Thread(storage::close));
      invocation.results().one(Row.of("endpoint", server.endpoint().toString()));
      if (rpc.operator().call("users.list", Json.of(List.of())).text().equals("[]")) {
        invocation.messages().say("Nobody can sign in yet. Run: granary rpc user add NAME --admin");
      }
      invocation.messages().say("The service runs " + Messages.until(time) + ".");
      TimeUnit.SECONDS.sleep(time);
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
    }
  }

  @Command(
      name = "install",
      description = "Install or upgrade Granary's functions in the database.")
  void install() {
    try (Storage storage = invocation.openOrCreate()) {
      storage.extension(MetadataRpc.class).install();
      invocation.messages().say("The functions are installed, in the schema _granary.");
    }
  }

  @Command(name = "uninstall", description = "Remove them. Tables and the service database stay.")
  void uninstall(
      @Option(names = "--snapshots", description = "Drop the snapshots too.") boolean snapshots) {
    try (Storage storage = invocation.open()) {
      storage.extension(MetadataRpc.class).uninstall(snapshots);
      invocation
          .messages()
          .say("Granary has left the database. Any command on it installs the functions again.");
    }
  }

  @Command(
      name = "call",
      description =
          "Run one method without a server, and print its result as JSON. rpc.discover lists them.")
  void call(
      @Parameters(index = "0", paramLabel = "METHOD", description = "Such as records.list.")
          String method,
      @Parameters(
              index = "1",
              arity = "0..1",
              paramLabel = "JSON",
              defaultValue = "[]",
              description = "The parameters: an array or an object, or - for standard input.")
          String params,
      @Option(
              names = "--as",
              paramLabel = "USER",
              description = "Default: an admin with the configured login.")
          @Nullable String user) {
    Json given = Json.parse(params.equals("-") ? invocation.input().all() : params);
    try (Storage storage = invocation.openOrCreate()) {
      MetadataRpc rpc = storage.extension(MetadataRpc.class);
      invocation.results().json((user == null ? rpc.operator() : rpc.as(user)).call(method, given));
    }
  }

  @Command(name = "user", description = "Add users. The methods users.* do the rest.")
  static final class Users {
    @ParentCommand RpcCommands parent;

    @Command(
        name = "add",
        description = "Add a user. Asks for the password, or reads it from standard input.")
    void add(
        @Parameters(paramLabel = "NAME", description = "The name to sign in with.") String name,
        @Option(
                names = "--admin",
                description = "One who manages users and databases, and has the configured login.")
            boolean admin) {
      Invocation invocation = parent.invocation;
      invocation.checkedConfig();
      String password = invocation.input().newPassword();
      try (Storage storage = invocation.openOrCreate()) {
        storage
            .extension(MetadataRpc.class)
            .operator()
            .call("users.add", Json.of(List.of(name, password, admin)));
        invocation
            .messages()
            .say(
                admin
                    ? "Added the admin " + quote(name) + "."
                    : "Added the user "
                        + quote(name)
                        + ". Give them a role with the method roles.map.");
      }
    }
  }
}
