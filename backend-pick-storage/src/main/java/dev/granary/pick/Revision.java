package dev.granary.pick;

import dev.granary.value.Json;
import java.time.Instant;
import java.util.Optional;

/**
 * One state of one of an item's sheets.
 *
 * @param sheet its name; empty for the item's columns
 * @param properties absent if this revision deleted the sheet. Columns are under their present
 *     names, and null cells are left out.
 */
public record Revision(long sid, String sheet, Instant written, Optional<Json> properties) {}
