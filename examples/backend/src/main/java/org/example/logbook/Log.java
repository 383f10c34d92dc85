package org.example.logbook;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.hash.Hashing;
import dev.granary.spi.StoreFiles;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/**
 * One session's access to the file of records. A record is a length, a checksum and some bytes. It
 * never changes, and its position is its address.
 */
final class Log implements AutoCloseable {
  private static final int HEADER_BYTES = 2 * Integer.BYTES;
  private static final int CACHE_BYTES = 1 << 20;
  private static final int CACHE_ENTRY_BYTES = 100;

  private final Path file;
  private final FileChannel channel;
  private final OutputStream output;
  private final Cache<Long, byte[]> recent =
      CacheBuilder.newBuilder()
          .concurrencyLevel(1)
          .maximumWeight(CACHE_BYTES)
          .weigher((Long address, byte[] record) -> CACHE_ENTRY_BYTES + record.length)
          .build();
  private long end;

  /** Appends at the channel's position, which is {@code end}. */
  Log(Path file, FileChannel channel, long end) {
    this.file = file;
    this.channel = channel;
    this.output = new BufferedOutputStream(Channels.newOutputStream(channel));
    this.end = end;
  }

  /** Returns the record's address. */
  long append(byte[] record) {
    try {
      output.write(
          ByteBuffer.allocate(HEADER_BYTES).putInt(record.length).putInt(checksum(record)).array());
      output.write(record);
    } catch (IOException failure) {
      throw StoreFiles.failure("write " + file, failure);
    }
    long address = end;
    end += HEADER_BYTES + record.length;
    recent.put(address, record);
    return address;
  }

  byte[] read(long address) {
    byte[] record = recent.getIfPresent(address);
    if (record == null) {
      record = load(address);
      recent.put(address, record);
    }
    return record;
  }

  /** Puts all that was appended on the disk, and returns the log's length. */
  long sync() {
    try {
      output.flush();
      channel.force(true);
      return end;
    } catch (IOException failure) {
      throw StoreFiles.failure("write " + file, failure);
    }
  }

  private byte[] load(long address) {
    try {
      output.flush();
      ByteBuffer header = bytes(address, HEADER_BYTES);
      byte[] record = bytes(address + HEADER_BYTES, header.getInt()).array();
      if (checksum(record) != header.getInt()) {
        throw Folder.damaged(file);
      }
      return record;
    } catch (IOException failure) {
      throw StoreFiles.failure("read " + file, failure);
    }
  }

  private ByteBuffer bytes(long position, int count) throws IOException {
    // A damaged length must not fill the heap.
    if (count <= 0 || (count > CACHE_BYTES && position + count > channel.size())) {
      throw Folder.damaged(file);
    }
    ByteBuffer buffer = ByteBuffer.allocate(count);
    while (buffer.hasRemaining()) {
      if (channel.read(buffer, position + buffer.position()) < 0) {
        throw Folder.damaged(file);
      }
    }
    return buffer.flip();
  }

  private static int checksum(byte[] record) {
    return Hashing.crc32().hashBytes(record).asInt();
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException failure) {
      throw StoreFiles.failure("close " + file, failure);
    }
  }
}
