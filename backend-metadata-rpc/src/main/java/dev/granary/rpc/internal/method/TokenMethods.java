package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.EXPIRES;
import static dev.granary.rpc.internal.method.Params.ID;
import static dev.granary.rpc.internal.method.Params.NAME;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.service.Account;
import dev.granary.rpc.internal.service.Secrets;
import dev.granary.rpc.internal.service.ServiceMapper.Token;
import java.time.Instant;
import java.util.List;

/** {@code tokens.*}. Only a digest of a token is kept, so it is shown once. */
final class TokenMethods {
  private TokenMethods() {}

  static List<Method> all() {
    return List.of(
        named("tokens.list", "Lists the caller's tokens.")
            .gives("Token[]")
            .by(
                call ->
                    JsonNodes.array()
                        .addAll(
                            call
                                .service()
                                .read(mapper -> mapper.tokens(call.account().id()))
                                .stream()
                                .map(TokenMethods::describe)
                                .toList())),
        named("tokens.add", "Makes a token that signs in as the caller.")
            .takes(NAME, EXPIRES)
            .gives("Token")
            .by(TokenMethods::add),
        named("tokens.delete", "Revokes a token. For its owner and admins.")
            .takes(ID)
            .does(
                call -> {
                  if (call.service()
                          .write(
                              mapper ->
                                  mapper.deleteToken(
                                      call.id(), call.account().id(), call.account().admin()))
                      == 0) {
                    throw new NotFoundException("You have no token " + call.id() + ".");
                  }
                }));
  }

  private static JsonNode add(Call call) {
    if (call.account().id() == Account.OPERATOR.id()) {
      throw new BadInputException("The operator cannot sign in. Make the token as a user.");
    }
    String secret = call.site().secrets().newToken();
    return call.service()
        .write(
            mapper -> {
              Token token =
                  new Token(
                      mapper.nextId("token"),
                      call.account().id(),
                      Secrets.digest(secret),
                      call.label("name"),
                      Instant.now().toString(),
                      call.expiry());
              mapper.addToken(token);
              return describe(token).put("token", secret);
            });
  }

  private static ObjectNode describe(Token token) {
    return JsonNodes.object()
        .put("id", token.id())
        .put("name", token.name())
        .put("created", token.created())
        .put("expires", token.expires());
  }
}
