package dev.granary.rpc.internal.method;

import static dev.granary.internal.Names.quote;
import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.NAME;
import static dev.granary.rpc.internal.protocol.Param.optional;
import static dev.granary.rpc.internal.protocol.Param.required;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.internal.Names;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.protocol.Param;
import dev.granary.rpc.internal.service.Account;
import dev.granary.rpc.internal.service.Secrets;
import dev.granary.rpc.internal.service.ServiceMapper;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** {@code users.*}. */
final class UserMethods {
  static final Param USER = required("user", "UserRef", "");

  private static final Param PASSWORD = required("password", "string", "At least 8 characters.");
  private static final Param ADMIN = optional("admin", "boolean", "");

  private UserMethods() {}

  static List<Method> all() {
    return List.of(
        named("users.me", "Says who is signed in.")
            .gives("User")
            .by(call -> describe(call.account())),
        named("users.set_password", "Changes the caller's password, and revokes their tokens.")
            .takes(required("old_password", "string", ""), PASSWORD)
            .does(UserMethods::setPassword),
        named("users.list", "Lists the users.")
            .forAdmins()
            .gives("User[]")
            .by(
                call ->
                    JsonNodes.array()
                        .addAll(
                            call.service().read(ServiceMapper::accounts).stream()
                                .map(UserMethods::describe)
                                .toList())),
        named("users.add", "Adds a user, who has no role yet.")
            .forAdmins()
            .takes(NAME, PASSWORD, ADMIN)
            .gives("User")
            .by(
                call -> {
                  String hash = call.site().secrets().hash(call.text("password"));
                  return call.service()
                      .write(
                          mapper ->
                              put(
                                  mapper,
                                  new Account(
                                      mapper.nextId("account"),
                                      name(call),
                                      hash,
                                      call.flag("admin"))));
                }),
        named("users.patch", "Changes a user. A new password revokes their tokens.")
            .forAdmins()
            .takes(USER, NAME.optional(), PASSWORD.optional(), ADMIN)
            .gives("User")
            .by(UserMethods::patch),
        named("users.delete", "Deletes a user, with their tokens, explorations and links.")
            .forAdmins()
            .takes(USER)
            .does(
                call ->
                    call.service()
                        .change(
                            mapper -> {
                              Account user = find(mapper, call.get("user"));
                              refuseLockingOut(call, user);
                              mapper.deleteAccount(user.id());
                            })));
  }

  static Account find(ServiceMapper mapper, JsonNode user) {
    return (user.isTextual()
            ? mapper.accountNamed(user.asText())
            : mapper.account(user.asLong()).filter(found -> found.id() != Account.OPERATOR.id()))
        .orElseThrow(() -> new NotFoundException("There is no user " + quote(user.asText()) + "."));
  }

  private static JsonNode patch(Call call) {
    Optional<String> hash =
        Optional.ofNullable(call.textOrNull("password")).map(call.site().secrets()::hash);
    return call.service()
        .write(
            mapper -> {
              Account old = find(mapper, call.get("user"));
              if (!call.get("admin").asBoolean(true)) {
                refuseLockingOut(call, old);
              }
              if (hash.isPresent()) {
                mapper.deleteTokens(old.id());
              }
              return put(
                  mapper,
                  new Account(
                      old.id(),
                      call.has("name") ? name(call) : old.name(),
                      hash.orElse(old.passwordHash()),
                      call.get("admin").asBoolean(old.admin())));
            });
  }

  /** A wrong old password revokes the tokens too, so that a stolen token allows one guess. */
  private static void setPassword(Call call) {
    Secrets secrets = call.site().secrets();
    String hash = secrets.hash(call.text("password"));
    Account known = call.service().read(mapper -> find(mapper, JsonNodes.of(call.account().id())));
    call.service().change(mapper -> mapper.deleteTokens(known.id()));
    if (!secrets.matches(call.text("old_password"), known.passwordHash())) {
      throw new PermissionDeniedException("The old password is wrong. Your tokens are revoked.");
    }
    call.service()
        .write(
            mapper -> {
              Account user = find(mapper, JsonNodes.of(known.id()));
              return put(mapper, new Account(user.id(), user.name(), hash, user.admin()));
            });
  }

  private static void refuseLockingOut(Call call, Account user) {
    if (user.id() == call.account().id()) {
      throw new BadInputException(
          "Admins cannot delete or demote themselves. Have another admin do it.");
    }
  }

  private static String name(Call call) {
    String name = call.label("name");
    if (name.contains(":")) {
      throw new BadInputException(
          "A user's name cannot have a colon, as HTTP Basic ends the name there.");
    }
    return name;
  }

  private static JsonNode put(ServiceMapper mapper, Account user) {
    Names.checkDistinct(
        "user",
        Stream.concat(
                mapper.accounts().stream().filter(other -> other.id() != user.id()),
                Stream.of(user))
            .map(Account::name)
            .toList());
    mapper.putAccount(user);
    return describe(user);
  }

  private static JsonNode describe(Account user) {
    return JsonNodes.object()
        .put("id", user.id())
        .put("name", user.name())
        .put("admin", user.admin());
  }
}
