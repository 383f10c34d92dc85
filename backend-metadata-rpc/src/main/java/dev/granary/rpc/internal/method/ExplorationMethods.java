package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.DESCRIPTION;
import static dev.granary.rpc.internal.method.Params.ID;
import static dev.granary.rpc.internal.method.Params.NAME;
import static dev.granary.rpc.internal.method.Params.PAGE;
import static dev.granary.rpc.internal.protocol.Param.optional;
import static dev.granary.rpc.internal.protocol.Param.required;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.protocol.Param;
import dev.granary.rpc.internal.service.Anchors;
import dev.granary.rpc.internal.service.ServiceMapper;
import dev.granary.rpc.internal.service.ServiceMapper.Exploration;
import java.util.List;
import java.util.Optional;

/** {@code explorations.*}. Whoever runs one does so with their own role. */
final class ExplorationMethods {
  private static final Param DEFINITION = required("definition", "ExplorationDefinition", "");
  private static final Param PUBLISHED =
      optional("published", "boolean", "Whether other users of the database may see and run it.");

  private ExplorationMethods() {}

  static List<Method> all() {
    return List.of(
        named("explorations.list", "Lists the caller's own explorations, and published ones.")
            .takes(DATABASE)
            .gives("Exploration[]")
            .by(ExplorationMethods::list),
        named("explorations.get", "Returns one.")
            .takes(ID)
            .gives("Exploration")
            .by(
                call -> {
                  Exploration saved = find(call, call.id(), false);
                  call.anchors().settle();
                  return describe(call, saved);
                }),
        named("explorations.add", "Saves a query that the caller can run.")
            .takes(DATABASE, NAME, DEFINITION, DESCRIPTION, PUBLISHED)
            .gives("Exploration")
            .by(ExplorationMethods::add),
        named("explorations.patch", "Changes one. For its owner.")
            .takes(ID, NAME.optional(), DEFINITION.optional(), DESCRIPTION, PUBLISHED)
            .gives("Exploration")
            .by(ExplorationMethods::patch),
        named("explorations.delete", "Deletes one, with its links. For its owner and admins.")
            .takes(ID)
            .does(
                call -> {
                  if (call.service()
                          .write(
                              mapper ->
                                  mapper.deleteExploration(
                                      call.id(), call.account().id(), call.account().admin()))
                      == 0) {
                    throw notFound(call.id());
                  }
                }),
        named("explorations.run", "Reads a page of a saved exploration.")
            .takes(ID)
            .takes(PAGE)
            .gives("Page")
            .by(ExplorationMethods::run),
        named("explorations.preview", "Reads a page of one that is not saved.")
            .takes(DATABASE, DEFINITION)
            .takes(PAGE)
            .gives("Page")
            .reads(
                (functions, call) ->
                    functions.runExploration(definition(call), call.optionsJson(), null)));
  }

  /**
   * Also turns the call to the exploration's database. One that the caller may not see is not
   * found.
   */
  static Exploration find(Call call, long id, boolean own) {
    Exploration saved =
        call.service()
            .read(mapper -> mapper.exploration(id))
            .filter(found -> found.accountId() == call.account().id() || found.published())
            .orElseThrow(() -> notFound(id));
    if (own && saved.accountId() != call.account().id()) {
      throw new PermissionDeniedException(
          "Only the owner of exploration " + id + " may do this. Save a copy.");
    }
    call.on(saved.databaseId());
    return saved;
  }

  private static JsonNode list(Call call) {
    call.anchors().settle();
    return JsonNodes.array()
        .addAll(
            call
                .service()
                .read(mapper -> mapper.explorations(call.databaseId(), call.account().id()))
                .stream()
                .map(saved -> describe(call, saved))
                .toList());
  }

  private static JsonNode add(Call call) {
    String name = call.label("name");
    String kept = keep(call);
    return describe(
        call,
        call.service()
            .write(
                mapper ->
                    put(
                        mapper,
                        new Exploration(
                            mapper.nextId("exploration"),
                            call.account().id(),
                            call.databaseId(),
                            name,
                            call.textOrNull("description"),
                            call.flag("published"),
                            kept))));
  }

  private static JsonNode patch(Call call) {
    find(call, call.id(), true);
    Optional<String> kept = call.has("definition") ? Optional.of(keep(call)) : Optional.empty();
    if (kept.isEmpty()) {
      call.anchors().settle();
    }
    return describe(
        call,
        call.service()
            .write(
                mapper -> {
                  Exploration old =
                      mapper.exploration(call.id()).orElseThrow(() -> notFound(call.id()));
                  return put(
                      mapper,
                      new Exploration(
                          old.id(),
                          old.accountId(),
                          old.databaseId(),
                          call.has("name") ? call.label("name") : old.name(),
                          call.has("description") ? call.text("description") : old.description(),
                          call.get("published").asBoolean(old.published()),
                          kept.orElse(old.definition())));
                }));
  }

  private static JsonNode run(Call call) {
    Exploration saved = find(call, call.id(), false);
    Anchors anchors = call.anchors();
    return JsonNodes.raw(
        anchors.withKeptOids(
            epoch -> {
              String definition = StoredExplorations.current(saved, anchors).toString();
              return call.database()
                  .read(
                      functions -> functions.runExploration(definition, call.optionsJson(), epoch));
            }));
  }

  private static String keep(Call call) {
    TableMethods.checkSize(call.get("definition"));
    return StoredExplorations.keep(
        call.write(functions -> functions.checkExploration(definition(call))), call.anchors());
  }

  private static String definition(Call call) {
    ObjectNode definition = call.get("definition").deepCopy();
    return definition
        .set(
            "table",
            call.table(definition.has("table") ? definition.get("table") : JsonNodes.none()))
        .toString();
  }

  private static Exploration put(ServiceMapper mapper, Exploration exploration) {
    mapper.putExploration(exploration);
    return exploration;
  }

  private static JsonNode describe(Call call, Exploration saved) {
    return JsonNodes.object()
        .put("id", saved.id())
        .put("database", saved.databaseId())
        .put("owner", saved.accountId())
        .put("name", saved.name())
        .put("description", saved.description())
        .put("published", saved.published())
        .set("definition", StoredExplorations.current(saved, call.anchors()));
  }

  private static NotFoundException notFound(long id) {
    return new NotFoundException("You have no exploration " + id + ".");
  }
}
