package dev.granary.pick.internal.database;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.joining;

import dev.granary.error.ConstraintViolationException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.value.Json;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/** Writes by uuid: named sheets, and the purge. */
public final class ItemChanges {
  private static final int NAMED_REFERRERS = 10;

  private final ItemTransaction transaction;
  private final ItemLookups lookups;
  private final ItemMapper mapper;

  public ItemChanges(ItemTransaction transaction) {
    this.transaction = transaction;
    this.lookups = new ItemLookups(transaction);
    this.mapper = ItemMapper.MAPPERS.on(transaction.connection());
  }

  public long putSheet(UUID uuid, String name, Json properties) {
    Names.check("sheet", name);
    if (properties.text().length() > Limits.VALUE_LENGTH) {
      throw new LimitExceededException(
          "A sheet has at most " + Limits.VALUE_LENGTH + " characters. Use a blob.");
    }
    return mapper.putSheet(uuid.toString(), hold(uuid).id(), name, properties.text());
  }

  public boolean removeSheet(UUID uuid, String name) {
    hold(uuid);
    return Names.isValid(name) && mapper.removeSheet(uuid.toString(), name) > 0;
  }

  /**
   * Returns the type of an existing item, and makes whoever deletes or purges it meanwhile try
   * again.
   */
  public ItemType hold(UUID uuid) {
    mapper.touch(uuid.toString());
    return lookups.existing(uuid);
  }

  public void purge(UUID uuid) {
    ItemType type = lookups.known(uuid);
    List<ItemLookups.Referrer> referrers;
    try (Stream<ItemLookups.Referrer> all = lookups.referrers(uuid)) {
      referrers =
          all.filter(referrer -> !referrer.item().uuid().equals(uuid))
              .limit(NAMED_REFERRERS + 1)
              .toList();
    }
    if (!referrers.isEmpty()) {
      throw inUse(type, referrers);
    }
    transaction.purging(type, uuid);
    mapper.delete(type.id(), uuid.toString());
    mapper.forget(type.id(), uuid.toString());
  }

  /** Referrers are named by uuid, as a message holds no value of a row. */
  private static ConstraintViolationException inUse(
      ItemType type, List<ItemLookups.Referrer> referrers) {
    ItemLookups.Referrer first = referrers.get(0);
    String named =
        referrers.stream()
            .limit(NAMED_REFERRERS)
            .map(
                referrer ->
                    "%s %s by %s"
                        .formatted(
                            quote(referrer.type().name()),
                            referrer.item().uuid(),
                            quote(referrer.reference().columns())))
            .collect(joining(", "));
    return new ConstraintViolationException(
        ConstraintViolationException.Kind.REFERENCE,
        first.type().name(),
        first.reference().columns(),
        "This item of table %s cannot be purged while others link to it: %s%s. Change or delete them first."
            .formatted(
                quote(type.name()), named, referrers.size() > NAMED_REFERRERS ? " and more" : ""));
  }
}
