package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.EXPIRES;
import static dev.granary.rpc.internal.method.Params.ID;
import static dev.granary.rpc.internal.method.Params.TABLE;
import static dev.granary.rpc.internal.protocol.Param.optional;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.service.Anchors;
import dev.granary.rpc.internal.service.Secrets;
import dev.granary.rpc.internal.service.ServiceMapper.Share;
import java.time.Instant;
import java.util.List;

/** {@code shares.*}. Only a digest of a link is kept, so it is shown once. */
final class ShareMethods {
  private ShareMethods() {}

  static List<Method> all() {
    return List.of(
        named("shares.list", "Lists the caller's links, or for an admin everyone's.")
            .takes(DATABASE)
            .gives("Share[]")
            .by(
                call -> {
                  call.anchors().settle();
                  return JsonNodes.array()
                      .addAll(
                          call
                              .service()
                              .read(
                                  mapper ->
                                      mapper.shares(
                                          call.databaseId(),
                                          call.account().id(),
                                          call.account().admin()))
                              .stream()
                              .map(share -> describe(call, share))
                              .toList());
                }),
        named(
                "shares.add",
                "Makes a read-only link to a table, or to one of the caller's explorations. It"
                    + " shows what the caller's role may read when it is opened.")
            .takes(
                DATABASE,
                TABLE.optional(),
                optional("exploration", "integer", "In place of a table."),
                EXPIRES)
            .gives("Share")
            .by(ShareMethods::add),
        named("shares.delete", "Revokes a link. For its owner and admins.")
            .takes(ID)
            .does(
                call -> {
                  if (call.service()
                          .write(
                              mapper ->
                                  mapper.deleteShare(
                                      call.id(), call.account().id(), call.account().admin()))
                      == 0) {
                    throw new NotFoundException("You have no link " + call.id() + ".");
                  }
                }));
  }

  private static JsonNode add(Call call) {
    if (call.has("table") == call.has("exploration")) {
      throw new BadInputException("Give either a table or an exploration.");
    }
    long database = call.databaseId();
    String expires = call.expiry();
    Long exploration =
        call.has("exploration")
            ? ExplorationMethods.find(call, call.get("exploration").asLong(), true).id()
            : null;
    if (call.databaseId() != database) {
      throw new BadInputException("The exploration is one of database " + call.databaseId() + ".");
    }
    Anchors anchors = call.anchors();
    Long anchor =
        exploration == null
            ? anchors
                .pin(call.write(functions -> functions.pinReadableTable(call.tableJson())))
                .id()
            : null;
    String token = call.site().secrets().newToken();
    Share share =
        call.service()
            .write(
                mapper -> {
                  Share made =
                      new Share(
                          mapper.nextId("share"),
                          call.account().id(),
                          database,
                          Secrets.digest(token),
                          anchor,
                          exploration,
                          Instant.now().toString(),
                          expires);
                  mapper.addShare(made);
                  return made;
                });
    return describe(call, share)
        .put("json", Download.PATH + token + ".json")
        .put("csv", Download.PATH + token + ".csv");
  }

  private static ObjectNode describe(Call call, Share share) {
    Long anchor = share.anchorId();
    return JsonNodes.object()
        .put("id", share.id())
        .put("owner", share.accountId())
        .put("table", anchor == null ? null : call.anchors().oidOf(anchor))
        .put("exploration", share.explorationId())
        .put("created", share.created())
        .put("expires", share.expires());
  }
}
