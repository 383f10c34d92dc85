package dev.granary.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Rules 5 and 7 across processes: crashes, sharing, and streaming in a small heap. */
abstract class ProcessTests extends Topic {
  ProcessTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void everyWriteThatReturnedSurvivesAKill() throws Exception {
    Bank.create(storage);
    storage.close();
    List<Long> acknowledged = new ArrayList<>();
    try (Child child = Child.start(folder, config, ChildTask.TRANSFER_FOREVER)) {
      while (acknowledged.size() < 50) {
        acknowledged.add(child.nextReport());
      }
      acknowledged.addAll(child.kill());
    }
    reopen();
    // One more may have been committed and not yet reported.
    assertThat(ids("ledger"))
        .containsAll(acknowledged)
        .hasSizeLessThanOrEqualTo(acknowledged.size() + 1);
    Bank.audit(store);
    assertThat(acknowledged).doesNotContain(Bank.transfer(store, new Random(1)));
  }

  @Test
  void aTransactionThatIsKilledLeavesNoTraceAndNoLock() throws Exception {
    Library.load(storage);
    Map<Table, List<Row>> before = contents(store);
    try (Child child = Child.start(folder, config, ChildTask.STALL_IN_TRANSACTION)) {
      child.nextReport();
      assertThat(metadata.tables()).containsExactlyElementsOf(before.keySet());
      child.kill();
    }
    assertThat(contents(store)).isEqualTo(before);
    assertThat(contents(snapshots.open("by the child"))).isEqualTo(before);
    assertThat(Workers.retrying(() -> store.delete("book", 1))).isTrue();
    reopen();
    assertThat(ids("book")).containsExactly(2L, 3L, 4L, 5L);
  }

  @Test
  void eightThreadsInTwoProcessesLoseNoUpdateAndEverySnapshotHasTheSameTotal() throws Exception {
    Bank.create(storage);
    List<Long> keys = new ArrayList<>();
    try (Child first = Child.start(folder, config, ChildTask.TRANSFER);
        Child second =
            Child.start(folder, config, ChildTask.TRANSFER, "-D" + ChildTask.SEED + "=100")) {
      first.nextReport();
      second.nextReport();
      first.release();
      second.release();
      for (int round = 0; round < ChildTask.TRANSFERS; round++) {
        keys.add(first.nextReport());
        assertThat(store.get("ledger", keys.get(keys.size() - 1))).isPresent();
        store.read(Bank::audit);
        if (round % 6 == 0) {
          String name = "audit " + round;
          assertThat(Bank.audit(Workers.retrying(() -> snapshots.create(name))))
              .isGreaterThanOrEqualTo(keys.size());
        }
      }
      keys.addAll(first.awaitSuccess());
      keys.addAll(second.awaitSuccess());
    }
    assertThat(Bank.audit(store)).isEqualTo(2L * ChildTask.TRANSFERS);
    assertThat(snapshots.list()).map(Bank::audit).isNotEmpty().isSorted();
    assertThat(ids("ledger")).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void moreDataThanTheHeapHoldsStreamsInAndOut() throws Exception {
    try (Child child = Child.start(folder, config, ChildTask.STREAM, ChildTask.SMALL_HEAP)) {
      assertThat(child.awaitSuccess()).hasSize(7).containsOnly(ChildTask.STREAMED_ROWS);
    }
  }
}
