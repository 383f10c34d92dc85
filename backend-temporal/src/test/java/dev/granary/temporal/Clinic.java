package dev.granary.temporal;

import dev.granary.temporal.graph.Entity;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Missing;
import dev.granary.temporal.graph.Relation;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.List;

/** A schema of four levels, with every kind of relation. */
final class Clinic {
  enum Status {
    OPEN,
    CLOSED,
    WITHDRAWN
  }

  record Patient(
      Long id, String source, String number, String name, List<Stay> stays, Contact contact) {}

  record Contact(String phone) {}

  record Stay(
      String number,
      LocalDate admitted,
      LocalDate left,
      Status status,
      List<Treatment> treatments,
      Doctor doctor,
      Patient patient) {}

  record Treatment(String code, BigDecimal dose, Status status, List<Drug> drugs) {}

  record Drug(String code, String name) {}

  record Doctor(String licence, String name) {}

  static final GraphSchema SCHEMA =
      GraphSchema.of(
          Entity.of("patient")
              .externalId("source", "number")
              .has(Relation.children("stays", "stay").whenMissing(Missing.end()))
              .has(Relation.child("contact", "contact")),
          Entity.of("contact"),
          Entity.of("stay")
              .externalId("number")
              .startsAt("admitted")
              .endsAt("left", Row.of("status", "OPEN"))
              .has(
                  Relation.children("treatments", "treatment")
                      .whenMissing(Missing.mark(Row.of("status", "WITHDRAWN"))))
              .has(Relation.reference("doctor", "doctor"))
              .has(Relation.backReference("patient", "patient")),
          Entity.of("treatment")
              .externalId("code")
              .withinParent()
              .inheritStart()
              .has(Relation.shared("drugs", "drug").whenMissing(Missing.end())),
          Entity.of("drug").externalId("code").keepAbsent().inheritStart(),
          Entity.of("doctor").externalId("licence").keepAbsent());

  private Clinic() {}

  static Patient patient(String number, String name, Stay... stays) {
    return new Patient(null, "east", number, name, List.of(stays), null);
  }

  static Stay stay(String number, Treatment... treatments) {
    return new Stay(number, null, null, Status.OPEN, List.of(treatments), null, null);
  }

  static Treatment treatment(String code, String dose, Drug... drugs) {
    return new Treatment(code, new BigDecimal(dose), Status.OPEN, List.of(drugs));
  }

  static Key id(String number) {
    return Key.of("east", number);
  }
}
