package org.example.logbook;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Streams;
import dev.granary.query.Sort;
import dev.granary.schema.Table;
import dev.granary.spi.Scans;
import dev.granary.value.Row;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The addresses of rows, in the order of some columns. A change appends a new path from the root
 * and returns a new tree, so every earlier root stays valid. It is a treap: a node's random
 * priority is above its children's, which keeps it balanced.
 */
record Tree(Log log, RowCodec keys, Comparator<Row> order, long root) {
  static final long EMPTY = -1;

  private static final int NODE_BYTES = 4 * Long.BYTES;

  private record Node(long left, long right, long priority, long row, Row key) {
    Node withLeft(long child) {
      return new Node(child, right, priority, row, key);
    }

    Node withRight(long child) {
      return new Node(left, child, priority, row, key);
    }
  }

  static Tree of(Log log, Table table, List<String> columns, long root) {
    Comparator<Row> order = Scans.order(table, columns.stream().map(Sort::asc).toList());
    return new Tree(log, new RowCodec(table, Row.Shape.of(columns)), order, root);
  }

  List<String> columns() {
    return keys.shape().columns();
  }

  /** The address of the row that has the same values in the tree's columns. */
  Optional<Long> find(Row key) {
    long at = root;
    while (at != EMPTY) {
      Node node = load(at);
      int side = order.compare(key, node.key());
      if (side == 0) {
        return Optional.of(node.row());
      }
      at = side < 0 ? node.left() : node.right();
    }
    return Optional.empty();
  }

  /** In ascending order. */
  Stream<Long> addresses() {
    return Streams.stream(
        new AbstractIterator<Long>() {
          private final Deque<Node> above = new ArrayDeque<>();
          private long next = root;

          @Override
          protected @Nullable Long computeNext() {
            while (next != EMPTY) {
              Node node = load(next);
              above.push(node);
              next = node.left();
            }
            if (above.isEmpty()) {
              return endOfData();
            }
            Node node = above.pop();
            next = node.right();
            return node.row();
          }
        });
  }

  /** Adds a row that the tree does not have. */
  Tree with(Row row, long address) {
    Node leaf = new Node(EMPTY, EMPTY, ThreadLocalRandom.current().nextLong(), address, row);
    return new Tree(log, keys, order, save(add(root, leaf)));
  }

  /** Removes a row that the tree has. */
  Tree without(Row row) {
    return new Tree(log, keys, order, remove(root, row));
  }

  /** Returns the subtree's new top unsaved, as it may have to rise above its parent. */
  private Node add(long at, Node leaf) {
    if (at == EMPTY) {
      return leaf;
    }
    Node node = load(at);
    if (order.compare(leaf.key(), node.key()) < 0) {
      Node left = add(node.left(), leaf);
      return left.priority() > node.priority()
          ? left.withRight(save(node.withLeft(left.right())))
          : node.withLeft(save(left));
    }
    Node right = add(node.right(), leaf);
    return right.priority() > node.priority()
        ? right.withLeft(save(node.withRight(right.left())))
        : node.withRight(save(right));
  }

  private long remove(long at, Row key) {
    Node node = load(at);
    int side = order.compare(key, node.key());
    if (side == 0) {
      return join(node.left(), node.right());
    }
    return save(
        side < 0
            ? node.withLeft(remove(node.left(), key))
            : node.withRight(remove(node.right(), key)));
  }

  private long join(long lower, long higher) {
    if (lower == EMPTY || higher == EMPTY) {
      return lower == EMPTY ? higher : lower;
    }
    Node left = load(lower);
    Node right = load(higher);
    return save(
        left.priority() > right.priority()
            ? left.withRight(join(left.right(), higher))
            : right.withLeft(join(lower, right.left())));
  }

  private long save(Node node) {
    byte[] key = keys.encode(node.key());
    ByteBuffer output = ByteBuffer.allocate(NODE_BYTES + key.length);
    output.putLong(node.left()).putLong(node.right()).putLong(node.priority()).putLong(node.row());
    return log.append(output.put(key).array());
  }

  private Node load(long address) {
    byte[] record = log.read(address);
    Row key = keys.decode(Arrays.copyOfRange(record, NODE_BYTES, record.length));
    ByteBuffer input = ByteBuffer.wrap(record);
    return new Node(input.getLong(), input.getLong(), input.getLong(), input.getLong(), key);
  }
}
