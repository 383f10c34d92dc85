package dev.granary.rpc.internal.library;

import static java.util.Objects.requireNonNull;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.rpc.internal.function.LibraryFunctions;
import dev.granary.rpc.internal.function.LibraryFunctions.Definition;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.Lease;
import dev.granary.sql.internal.postgres.table.Relation;
import dev.granary.value.Json;
import java.util.Optional;

/**
 * Parses definitions. Each session asks for them again, and only the work of parsing is kept.
 * Thread-safe.
 */
final class HeldTables {
  record Held(long oid, Relation relation, Table definition) {}

  private static final long KEPT_LENGTH = 16 << 20;

  private final Cache<Definition, Held> seen =
      CacheBuilder.newBuilder()
          .maximumWeight(KEPT_LENGTH)
          .weigher((Definition found, Held held) -> found.document().length())
          .build();

  Held parse(Definition found) {
    return seen.asMap()
        .computeIfAbsent(
            found,
            absent -> {
              Relation relation = requireNonNull(Json.parse(found.document()).as(Relation.class));
              return new Held(found.oid(), relation, relation.describe());
            });
  }

  /** On a connection of its own, as the one that was refused can run nothing more. */
  Optional<ConstraintViolationException> explain(
      Database database, PostgresErrors.Refusal refusal) {
    if (refusal.kind() == ConstraintViolationException.Kind.CHECK) {
      return Optional.empty();
    }
    try (Lease lease = database.leaseApart(PostgresDialect.INSTANCE)) {
      return LibraryFunctions.MAPPERS
          .on(lease.sql())
          .definitions(refusal.schema(), refusal.table())
          .stream()
          .findFirst()
          .flatMap(found -> parse(found).relation().explain(refusal));
    } catch (GranaryException unreachable) {
      return Optional.empty();
    }
  }
}
