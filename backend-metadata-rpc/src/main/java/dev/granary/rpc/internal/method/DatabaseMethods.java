package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.NAME;
import static dev.granary.rpc.internal.protocol.Param.optional;
import static dev.granary.rpc.internal.protocol.Param.required;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.rpc.internal.function.Installation;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.protocol.Param;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.rpc.internal.service.ServiceMapper;
import dev.granary.rpc.internal.service.ServiceMapper.Login;
import dev.granary.rpc.internal.service.ServiceMapper.Registered;
import dev.granary.sql.internal.postgres.server.Address;
import java.net.URL;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** {@code databases.*}. */
final class DatabaseMethods {
  private static final Param URL =
      required(
          "url", "string", "Such as postgresql://host:5432/name?sslmode=require, without a login.");

  /** Some of the driver's other options load classes or read files. */
  private static final Set<String> OPTIONS =
      Set.of("sslmode", "sslrootcert", "channelBinding", "targetServerType", "connectTimeout");

  private DatabaseMethods() {}

  static List<Method> all() {
    return List.of(
        named(
                "databases.list",
                "Lists the databases where the caller has a role, or for an admin all.")
            .gives("Database[]")
            .by(
                call ->
                    JsonNodes.array()
                        .addAll(
                            call.service().read(ServiceMapper::databases).stream()
                                .map(database -> describe(call, database))
                                .filter(
                                    database ->
                                        call.account().admin() || database.hasNonNull("role"))
                                .toList())),
        named(
                "databases.add",
                "Installs the functions in another database, and gives the caller this role there.")
            .forAdmins()
            .takes(NAME, URL, RoleMethods.ROLE, RoleMethods.PASSWORD)
            .gives("Database")
            .by(DatabaseMethods::add),
        named(
                "databases.patch",
                "Renames a database, or follows it to another address. The roles' passwords go"
                    + " there too.")
            .forAdmins()
            .takes(DATABASE, NAME.optional(), URL.optional())
            .gives("Database")
            .by(DatabaseMethods::patch),
        named(
                "databases.install",
                "Brings a database's functions to this release's, with the caller's role.")
            .forAdmins()
            .takes(DATABASE)
            .does(
                call -> {
                  try (UserDatabase.Hold hold = call.database().hold()) {
                    Installation.install(hold.database());
                  }
                }),
        named(
                "databases.delete",
                "Forgets a database, with its logins, metadata, explorations and links. Its tables"
                    + " stay.")
            .forAdmins()
            .takes(
                DATABASE, optional("uninstall", "boolean", "Whether to remove the functions too."))
            .does(DatabaseMethods::delete));
  }

  private static JsonNode add(Call call) {
    String name = call.label("name");
    String url = url(call);
    call.service().read(mapper -> checkName(mapper, new Registered(0, name, url)));
    String password = RoleMethods.password(call);
    call.site()
        .tryLogin(new Registered(0, name, url), call.text("role"), password, Installation::install);
    return describe(
        call,
        call.service()
            .write(
                mapper -> {
                  Registered database =
                      checkName(mapper, new Registered(mapper.nextId("user_database"), name, url));
                  mapper.putDatabase(database);
                  mapper.putLogin(
                      call.site()
                          .login(call.account().id(), database.id(), call.text("role"), password));
                  return database;
                }));
  }

  private static JsonNode patch(Call call) {
    Registered old = call.site().registered(call.databaseId());
    if (call.has("url")) {
      refuseConfigured(call);
    }
    Registered database =
        new Registered(
            old.id(),
            call.has("name") ? call.label("name") : old.name(),
            call.has("url") ? url(call) : old.url());
    call.service().change(mapper -> mapper.putDatabase(checkName(mapper, database)));
    return describe(call, database);
  }

  private static void delete(Call call) {
    call.site().registered(call.databaseId());
    refuseConfigured(call);
    if (call.flag("uninstall")) {
      try (UserDatabase.Hold hold = call.database().hold()) {
        Installation.uninstall(hold.database(), false);
      }
    }
    call.service().change(mapper -> mapper.deleteDatabase(call.databaseId()));
  }

  private static void refuseConfigured(Call call) {
    if (call.databaseId() == RpcDatabases.CONFIGURED) {
      throw new BadInputException(
          "Database 1 is the one that granary.postgres names. Change it there.");
    }
  }

  private static Registered checkName(ServiceMapper mapper, Registered database) {
    Names.checkDistinct(
        "database",
        Stream.concat(
                mapper.databases().stream().filter(other -> other.id() != database.id()),
                Stream.of(database))
            .map(Registered::name)
            .toList());
    return database;
  }

  private static String url(Call call) {
    return Address.parse(call.text("url"))
        .filter(
            address ->
                address.user() == null
                    && address.password() == null
                    && OPTIONS.containsAll(address.options().keySet()))
        .orElseThrow(
            () ->
                new BadInputException(
                    "Give a URL such as postgresql://host:5432/name, without a login, and with no"
                        + " options but "
                        + String.join(", ", new TreeSet<>(OPTIONS))
                        + "."))
        .toString();
  }

  private static ObjectNode describe(Call call, Registered database) {
    Address address = call.site().address(database);
    boolean admin = call.account().admin();
    ObjectNode described =
        JsonNodes.object()
            .put("id", database.id())
            .put("name", database.name())
            .put(
                "role",
                call.service()
                    .read(mapper -> mapper.login(call.account().id(), database.id()))
                    .map(Login::roleName)
                    .orElse(admin ? address.user() : null));
    return admin ? described.put("url", address.withLogin(null, null).toString()) : described;
  }
}
