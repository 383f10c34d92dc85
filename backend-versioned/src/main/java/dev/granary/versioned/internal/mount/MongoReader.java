package dev.granary.versioned.internal.mount;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterators;
import com.mongodb.MongoClientSettings;
import com.mongodb.MongoCredential;
import com.mongodb.MongoException;
import com.mongodb.MongoSecurityException;
import com.mongodb.ServerAddress;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.client.MongoCursor;
import com.mongodb.client.MongoDatabase;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Names;
import dev.granary.value.Json;
import dev.granary.versioned.MountHandler;
import dev.granary.versioned.MountHandler.Field;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.bson.BsonBinary;
import org.bson.BsonBinarySubType;
import org.bson.BsonDocument;
import org.bson.BsonValue;
import org.jspecify.annotations.Nullable;

/** Turns the documents of one collection into rows. */
final class MongoReader {
  private static final int SECONDS_TO_CONNECT = 10;
  private static final int SECONDS_TO_ANSWER = 300;

  private static final int UNAUTHORIZED = 13;

  private MongoReader() {}

  static void read(MountHandler.Login login, MongoMount.Mapping mapping, MountHandler.Sink sink) {
    MongoClientSettings.Builder settings =
        MongoClientSettings.builder()
            .applyToClusterSettings(
                cluster ->
                    cluster
                        .hosts(List.of(new ServerAddress(login.host(), login.port())))
                        .serverSelectionTimeout(SECONDS_TO_CONNECT, TimeUnit.SECONDS))
            .applyToSocketSettings(
                socket -> socket.readTimeout(SECONDS_TO_ANSWER, TimeUnit.SECONDS));
    if (login.user() != null) {
      settings.credential(
          MongoCredential.createCredential(
              login.user(),
              mapping.loginDatabase(),
              Objects.requireNonNullElse(login.password(), "").toCharArray()));
    }
    try (MongoClient client = MongoClients.create(settings.build())) {
      MongoDatabase database = client.getDatabase(mapping.database());
      List<String> collections =
          database.listCollectionNames().authorizedCollections(true).into(new ArrayList<>());
      if (!collections.contains(mapping.collection())) {
        throw new NotFoundException(
            "Database %s of %s has no collection %s that this login can see. %s"
                .formatted(
                    Names.quote(mapping.database()),
                    login,
                    Names.quote(mapping.collection()),
                    Names.suggest(mapping.collection(), collections)));
      }
      try (MongoCursor<BsonDocument> documents =
          database.getCollection(mapping.collection(), BsonDocument.class).find().iterator()) {
        sink.table(
            mapping.table(),
            mapping.fields(),
            List.of(MongoMount.ID),
            Iterators.transform(documents, document -> row(document, mapping.fields())));
      }
    } catch (MongoSecurityException refused) {
      throw new PermissionDeniedException("MongoDB refused the login " + login + ".");
    } catch (MongoException failure) {
      if (failure.getCode() == UNAUTHORIZED) {
        throw new PermissionDeniedException(
            "MongoDB does not let %s read the collection %s of database %s. Grant it the action find."
                .formatted(
                    login, Names.quote(mapping.collection()), Names.quote(mapping.database())));
      }
      throw new UnavailableException(
          "Cannot read the MongoDB at " + login + ". Check its address and that it runs.", failure);
    } catch (IllegalArgumentException badName) {
      throw new BadInputException(
          "MongoDB cannot have the database or collection of table "
              + Names.quote(mapping.table())
              + ".",
          badName);
    }
  }

  private static List<@Nullable String> row(BsonDocument document, List<Field> fields) {
    List<@Nullable String> cells = new ArrayList<>();
    for (Field field : fields) {
      BsonValue value = find(document, field.name());
      if (value == null || value.isNull()) {
        cells.add(null);
      } else {
        cells.add(
            field.type().strip().matches("(?i)jsonb?")
                ? Json.of(plain(value)).text()
                : text(value, field.type().strip().endsWith("]")));
      }
    }
    return cells;
  }

  /** A name with dots leads into nested documents. */
  private static @Nullable BsonValue find(BsonDocument document, String name) {
    if (document.containsKey(name)) {
      return document.get(name);
    }
    BsonValue value = document;
    for (String step : Splitter.on('.').split(name)) {
      value = value != null && value.isDocument() ? value.asDocument().get(step) : null;
    }
    return value;
  }

  private static String text(BsonValue value, boolean asArray) {
    if (asArray && value.isArray()) {
      return value.asArray().stream()
          .map(
              item ->
                  item.isNull()
                      ? "NULL"
                      : item.isArray()
                          ? text(item, true)
                          : '"'
                              + text(item, false).replace("\\", "\\\\").replace("\"", "\\\"")
                              + '"')
          .collect(Collectors.joining(",", "{", "}"));
    }
    if (value.isBinary() && !isUuid(value.asBinary())) {
      return "\\x" + HexFormat.of().formatHex(value.asBinary().getData());
    }
    Object plain = plain(value);
    if (plain instanceof BigDecimal number) {
      return number.toPlainString();
    }
    return plain instanceof Map || plain instanceof List
        ? Json.of(plain).text()
        : String.valueOf(plain);
  }

  /**
   * A value in JSON's terms. A whole double loses its ".0", since many programs write every number
   * as a double.
   */
  private static @Nullable Object plain(BsonValue value) {
    return switch (value.getBsonType()) {
      case NULL, UNDEFINED -> null;
      case STRING -> value.asString().getValue();
      case BOOLEAN -> value.asBoolean().getValue();
      case INT32, INT64 -> value.asNumber().longValue();
      case DOUBLE ->
          Double.isFinite(value.asDouble().getValue())
              ? BigDecimal.valueOf(value.asDouble().getValue()).stripTrailingZeros()
              : String.valueOf(value.asDouble().getValue());
      case DECIMAL128 ->
          value.asDecimal128().getValue().isFinite()
              ? new BigDecimal(value.asDecimal128().getValue().toString())
              : value.asDecimal128().getValue().toString();
      case OBJECT_ID -> value.asObjectId().getValue().toHexString();
      case DATE_TIME -> Instant.ofEpochMilli(value.asDateTime().getValue()).toString();
      case BINARY ->
          isUuid(value.asBinary())
              ? value.asBinary().asUuid().toString()
              : Base64.getEncoder().encodeToString(value.asBinary().getData());
      case ARRAY -> value.asArray().stream().map(MongoReader::plain).toList();
      case DOCUMENT -> {
        Map<String, @Nullable Object> members = new LinkedHashMap<>();
        value.asDocument().forEach((name, member) -> members.put(name, plain(member)));
        yield members;
      }
      default ->
          ((Map<?, ?>)
                  Objects.requireNonNull(
                      Json.parse(new BsonDocument("value", value).toJson()).value()))
              .get("value");
    };
  }

  private static boolean isUuid(BsonBinary binary) {
    return binary.getType() == BsonBinarySubType.UUID_STANDARD.getValue();
  }
}
