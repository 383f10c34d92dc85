package dev.granary.pick;

import java.io.InputStream;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * Files that belong to items. A blob never changes, and is streamed in and out. Keep its id in a
 * column or a sheet. It outlives the deletion of its item, as the item's history does, but not a
 * purge. Blobs are no part of transactions or snapshots.
 */
public interface Blobs {
  /** What is known of a blob. The SHA-256 is in hexadecimal. */
  record Blob(UUID id, UUID item, String name, String mediaType, long size, String sha256) {}

  /** Reads the content to its end, and leaves it open. All or nothing. The item must exist. */
  Blob add(UUID item, String name, String mediaType, InputStream content);

  Optional<Blob> find(UUID id);

  /** Oldest first. */
  List<Blob> list(UUID item);

  /** The content, which the caller closes. If it is damaged, reaching its end is corrupt. */
  InputStream open(UUID id);

  /** Says whether the blob existed. */
  boolean delete(UUID id);
}
