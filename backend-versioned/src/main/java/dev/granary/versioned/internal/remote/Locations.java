package dev.granary.versioned.internal.remote;

import dev.granary.error.CorruptException;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Names;
import dev.granary.internal.Scratch;
import dev.granary.versioned.ObjectLocation;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectIndex.Location;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import dev.granary.versioned.internal.object.ObjectTables;
import dev.granary.versioned.internal.plugin.Plugins;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipException;

/** Objects at external locations, where each is its content under gzip. */
final class Locations {
  private static final int BUFFER_BYTES = 1 << 16;

  private Locations() {}

  static ObjectLocation handler(String name) {
    return Plugins.find(ObjectLocation.class, ObjectLocation::name, "external location", name);
  }

  static Location put(MetaTables meta, ObjectRow object, ObjectLocation handler, String place) {
    try (FileChannel packed = Scratch.open();
        GZIPOutputStream packing =
            new GZIPOutputStream(Channels.newOutputStream(packed), BUFFER_BYTES)) {
      try (InputStream content = new ObjectTables(meta).open(object)) {
        content.transferTo(packing);
      }
      packing.finish();
      return new Location(
          handler.name(),
          handler.put(
              place, Hashes.checked(object.id()), Channels.newInputStream(packed.position(0))));
    } catch (IOException failure) {
      throw DurableFiles.translate(
          "put object "
              + Hashes.brief(object.id())
              + " in "
              + handler.name()
              + " "
              + Logins.hidePassword(place),
          failure);
    }
  }

  static void load(MetaTables meta, ObjectRow object, Location location) {
    try (InputStream packed = handler(location.handler()).open(location.address());
        InputStream content = new GZIPInputStream(packed, BUFFER_BYTES)) {
      new ObjectTables(meta).load(object, content);
    } catch (ZipException | EOFException damaged) {
      throw new CorruptException(
          "Object "
              + Hashes.brief(object.id())
              + " at "
              + Names.quote(location.address())
              + " is damaged.",
          damaged);
    } catch (IOException failure) {
      throw DurableFiles.translate("read object " + Hashes.brief(object.id()), failure);
    }
  }
}
