package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.protocol.Param.optional;
import static dev.granary.rpc.internal.protocol.Param.required;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.rpc.internal.function.Functions;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.protocol.Param;
import dev.granary.rpc.internal.service.Account;
import dev.granary.rpc.internal.service.ServiceMapper.Login;
import dev.granary.rpc.internal.service.ServiceMapper.Registered;
import java.util.List;
import java.util.stream.Stream;
import org.postgresql.util.PasswordUtil;

/**
 * {@code roles.*} and {@code grants.*}. The service guards which role a user has; PostgreSQL guards
 * the rest.
 */
final class RoleMethods {
  static final Param ROLE = required("role", "string", "");
  static final Param PASSWORD = required("password", "string", "The role's.");

  private static final Param TARGET = required("on", "GrantTarget", "");
  private static final Param PRIVILEGES =
      required(
          "privileges",
          "string[]",
          "select, insert, update, delete, truncate, references, trigger, usage, create, connect or"
              + " temporary.");
  private static final Param MEMBER = required("member", "string", "Another role.");

  private RoleMethods() {}

  static List<Method> all() {
    return Stream.of(roles(), mappings(), grants()).flatMap(List::stream).toList();
  }

  private static List<Method> roles() {
    return List.of(
        named("roles.current", "Says which role the caller has.")
            .takes(DATABASE)
            .gives("Role")
            .reads((functions, call) -> functions.currentLogin()),
        named("roles.list", "Lists the server's roles.")
            .takes(DATABASE)
            .gives("Role[]")
            .reads((functions, call) -> functions.listRoles()),
        named("roles.add", "Makes a role.")
            .takes(DATABASE, ROLE, optional("password", "string", "Without one, it cannot log in."))
            .gives("Role")
            .writes(
                (functions, call) ->
                    functions.addRole(
                        call.text("role"),
                        call.has("password")
                            ? PasswordUtil.encodeScramSha256(password(call).toCharArray())
                            : null)),
        named("roles.delete", "Drops a role that has no objects or grants.")
            .takes(DATABASE, ROLE)
            .writes((functions, call) -> functions.deleteRole(call.text("role"))),
        named("roles.members.add", "Gives the member all the rights of a role.")
            .takes(DATABASE, ROLE, MEMBER)
            .gives("Role")
            .writes(
                (functions, call) ->
                    functions.setMembership(call.text("role"), call.text("member"), true)),
        named("roles.members.delete", "Takes them away.")
            .takes(DATABASE, ROLE, MEMBER)
            .gives("Role")
            .writes(
                (functions, call) ->
                    functions.setMembership(call.text("role"), call.text("member"), false)));
  }

  private static List<Method> mappings() {
    return List.of(
        named("roles.map", "Sets the role that a user has on a database, after logging in with it.")
            .forAdmins()
            .takes(DATABASE, UserMethods.USER, ROLE, PASSWORD)
            .gives("RoleMapping")
            .by(RoleMethods::map),
        named("roles.unmap", "Takes a user's role away.")
            .forAdmins()
            .takes(DATABASE, UserMethods.USER)
            .does(
                call -> {
                  if (call.service()
                          .write(
                              mapper ->
                                  mapper.deleteLogin(
                                      UserMethods.find(mapper, call.get("user")).id(),
                                      call.databaseId()))
                      == 0) {
                    throw new NotFoundException(
                        "The user has no role on database " + call.databaseId() + ".");
                  }
                }),
        named("roles.mappings", "Lists which user has which role.")
            .forAdmins()
            .takes(DATABASE)
            .gives("RoleMapping[]")
            .by(
                call ->
                    JsonNodes.array()
                        .addAll(
                            call.service().read(mapper -> mapper.logins(call.databaseId())).stream()
                                .map(RoleMethods::describe)
                                .toList())));
  }

  private static List<Method> grants() {
    return List.of(
        named("grants.list", "Lists who has been granted what on an object.")
            .takes(DATABASE, TARGET)
            .gives("Grant[]")
            .reads((functions, call) -> functions.listGrants(target(call))),
        named("grants.add", "Grants privileges, and returns all the object's.")
            .takes(DATABASE, TARGET, ROLE, PRIVILEGES)
            .gives("Grant[]")
            .writes(
                (functions, call) ->
                    functions.setGrants(
                        target(call), call.text("role"), call.json("privileges"), true)),
        named("grants.delete", "Revokes privileges, and returns the rest.")
            .takes(DATABASE, TARGET, ROLE, PRIVILEGES)
            .gives("Grant[]")
            .writes(
                (functions, call) ->
                    functions.setGrants(
                        target(call), call.text("role"), call.json("privileges"), false)));
  }

  static String password(Call call) {
    if (call.text("password").isEmpty()) {
      throw new BadInputException("The password cannot be empty.");
    }
    return call.text("password");
  }

  private static JsonNode map(Call call) {
    Registered database = call.site().registered(call.databaseId());
    Account user = call.service().read(mapper -> UserMethods.find(mapper, call.get("user")));
    call.site()
        .tryLogin(
            database,
            call.text("role"),
            password(call),
            apart -> UserDatabase.of(apart).read(Functions::currentLogin));
    Login login = call.site().login(user.id(), database.id(), call.text("role"), password(call));
    call.service().change(mapper -> mapper.putLogin(login));
    return describe(login);
  }

  private static String target(Call call) {
    ObjectNode target = call.get("on").deepCopy();
    return (target.has("table") && !target.has("schema")
            ? target.set("table", call.table(target.get("table")))
            : target)
        .toString();
  }

  private static JsonNode describe(Login login) {
    return JsonNodes.object().put("user", login.accountId()).put("role", login.roleName());
  }
}
