package dev.granary.examples;

import dev.granary.Storage;
import dev.granary.schema.Table;
import dev.granary.split.Deployments;
import dev.granary.split.Mixed;
import dev.granary.split.ReleaseBuilder;
import java.nio.file.Path;

/** Builds a release of the backend {@code sqlite-split}, and deploys it. */
final class Shipping {
  record Track(long id, String title) {}

  @Mixed
  record Playlist(long id, String name, long opener) {}

  private Shipping() {}

  static Deployments.Switch ship(Path folder, Storage storage) {
    try (ReleaseBuilder builder = ReleaseBuilder.create(folder)) {
      Table track = Table.of("track", Track.class).key("id");
      Table playlist = Table.of("playlist", Playlist.class).key("id").references("opener", "track");
      builder.metadata().create(track, playlist);
      builder.store().table("track", Track.class).insert(new Track(1, "Harvest"));
      builder.seal();
    }
    return storage.extension(Deployments.class).deployKeepingMutable(folder);
  }
}
