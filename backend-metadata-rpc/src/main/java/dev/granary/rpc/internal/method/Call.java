package dev.granary.rpc.internal.method;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadInputException;
import dev.granary.rpc.internal.function.Functions;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.service.Account;
import dev.granary.rpc.internal.service.Anchors;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.rpc.internal.service.Secrets;
import dev.granary.rpc.internal.service.ServiceDatabase;
import dev.granary.schema.ColumnType;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One call with its checked parameters. Methods named for JSON give its text, as the functions take
 * it. For one thread.
 */
public final class Call {
  private static final int LONGEST_LABEL = 200;

  private final RpcDatabases site;
  private final Optional<Account> account;
  private final ObjectNode params;
  private long databaseId;
  private @Nullable UserDatabase database;

  Call(RpcDatabases site, Optional<Account> account, ObjectNode params) {
    this.site = site;
    this.account = account;
    this.params = params;
    this.databaseId = params.path("database").asLong();
  }

  /** A parameter, or a missing node. */
  public JsonNode get(String name) {
    return params.path(name);
  }

  RpcDatabases site() {
    return site;
  }

  ServiceDatabase service() {
    return site.service();
  }

  Account account() {
    return account.orElseThrow();
  }

  boolean has(String name) {
    return params.has(name);
  }

  String text(String name) {
    return get(name).asText();
  }

  @Nullable String textOrNull(String name) {
    return get(name).textValue();
  }

  /** A name that the service itself keeps. */
  String label(String name) {
    String label = text(name);
    if (label.isBlank()
        || label.length() > LONGEST_LABEL
        || label.chars().anyMatch(Character::isISOControl)) {
      throw new BadInputException(
          "Give a %s of 1 to %s characters, without control characters."
              .formatted(name, LONGEST_LABEL));
    }
    return label;
  }

  boolean flag(String name) {
    return get(name).asBoolean();
  }

  long id() {
    return get("id").asLong();
  }

  String json(String name) {
    return get(name).toString();
  }

  @Nullable String jsonOrNull(String name) {
    return has(name) ? json(name) : null;
  }

  @Nullable String expiry() {
    String expires = has("expires") ? ColumnType.TIMESTAMP.parse(text("expires")).toString() : null;
    if (Secrets.hasExpired(expires)) {
      throw new BadInputException("Give a time in the future for \"expires\".");
    }
    return expires;
  }

  String tableJson() {
    return table(get("table")).toString();
  }

  /** Puts a bare name into the default schema. */
  JsonNode table(JsonNode given) {
    return given.isTextual()
        ? JsonNodes.table(JsonNodes.of(site.schema(databaseId)), given.asText())
        : given;
  }

  /** The parameters, as the options of a page. */
  String optionsJson() {
    return params.deepCopy().without(List.of("database", "table", "definition")).toString();
  }

  long databaseId() {
    return databaseId;
  }

  /** For a method that learns its database from something that the service keeps. */
  Call on(long otherDatabase) {
    databaseId = otherDatabase;
    database = null;
    return this;
  }

  UserDatabase database() {
    if (database == null) {
      database = site.connect(account(), databaseId);
    }
    return database;
  }

  Anchors anchors() {
    return new Anchors(service(), database(), databaseId);
  }

  JsonNode read(Function<Functions, String> function) {
    return JsonNodes.parse(database().read(function));
  }

  JsonNode write(Function<Functions, String> function) {
    return JsonNodes.parse(database().write(function));
  }

  /** A description of one table, or an array of them, with their metadata. */
  JsonNode merged(JsonNode described) {
    anchors()
        .merge(
            described.isArray() ? JsonNodes.objects(described) : List.of((ObjectNode) described));
    return described;
  }
}
