package dev.granary.examples;

import static dev.granary.query.Filter.eq;

import dev.granary.Storage;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Period;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.graph.Entity;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Graphs;
import dev.granary.temporal.graph.Missing;
import dev.granary.temporal.graph.Relation;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;

/**
 * A correction and a graph on the backend {@code temporal}. It needs the tables of {@link ApiTour}.
 */
final class Correcting {
  private static final Instant JANUARY = Instant.parse("2025-01-01T00:00:00Z");
  private static final Instant MARCH = Instant.parse("2025-03-01T00:00:00Z");
  private static final Instant APRIL = Instant.parse("2025-04-01T00:00:00Z");
  private static final Instant JULY = Instant.parse("2025-07-01T00:00:00Z");

  record Prices(Row corrected, Row believed) {}

  record Farm(String number, String name, List<Field> fields) {}

  record Field(String name, BigDecimal hectares, List<Sowing> sowings) {}

  record Sowing(LocalDate sown, String status) {}

  private Correcting() {}

  static Prices correct(Storage storage) {
    Temporal temporal = storage.extension(Temporal.class);
    temporal.at(JANUARY).put("grain", Row.of("code", "RYE", "name", "Rye", "price", 170));
    temporal.at(JULY).update("grain", "RYE", Row.of("price", 190));
    Instant beforeTheAudit = Instant.now();

    temporal
        .by("audit", "March was mistyped")
        .update("grain", eq("code", "RYE"), Row.of("price", 175), Period.of(MARCH, APRIL));

    Row corrected = temporal.asOf(AsOf.valid(MARCH)).get("grain", "RYE").orElseThrow();
    Row believed =
        temporal.asOf(AsOf.valid(MARCH).knownAt(beforeTheAudit)).get("grain", "RYE").orElseThrow();
    return new Prices(corrected, believed);
  }

  static Farm persist(Temporal temporal) {
    GraphSchema schema =
        GraphSchema.of(
            Entity.of("farm")
                .externalId("number")
                .has(Relation.children("fields", "field").whenMissing(Missing.end())),
            Entity.of("field")
                .externalId("name")
                .withinParent()
                .has(Relation.children("sowings", "sowing")),
            Entity.of("sowing").externalId("sown").withinParent().startsAt("sown"));
    Graphs<Farm> farms = temporal.graphs(schema, Farm.class);

    Field north =
        new Field(
            "North", BigDecimal.TEN, List.of(new Sowing(LocalDate.of(2024, 10, 2), "growing")));
    farms.persist(List.of(new Farm("F-1", "Mill Farm", List.of(north))), MARCH);
    farms.persist(List.of(new Farm("F-1", "Mill Farm", List.of())), JULY);
    Farm inApril = farms.find("F-1", AsOf.valid(APRIL)).orElseThrow();
    return inApril;
  }
}
