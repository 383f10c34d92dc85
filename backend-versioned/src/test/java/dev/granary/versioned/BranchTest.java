package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import java.util.List;
import org.junit.jupiter.api.Test;

class BranchTest extends MergingTest {
  @Test
  void aCommitMovesTheBranchThatIsCheckedOutAndNoOther() {
    String first = site.commit(TABLE);
    main.branch("fix/1", "HEAD");
    sql("DELETE FROM t WHERE id = 1");
    main.checkout("fix/1", false);
    String second = main.commit("Carried along").image().id();
    assertThat(main.branches())
        .containsExactly(
            new Branch("fix/1", second, true, false), new Branch("main", first, false, false));

    main.checkout("HEAD~1", false);
    assertThat(main.status().branch()).isEmpty();
    site.commit("DELETE FROM t");
    assertThat(main.branches()).map(Branch::image).containsExactly(second, first);
    main.checkout(second, false);
    assertThat(main.status().branch()).contains("fix/1");

    main.tag("v1", "main");
    assertRefused(BadInputException.class, () -> main.removeBranch("fix/1"), "checked out");
    assertRefused(NotFoundException.class, () -> main.removeBranch("mian"), "\"main\"");
    assertRefused(BadInputException.class, () -> main.tag("main", "HEAD"), "branch");
    for (String name : List.of("MAIN", "v1", "HEAD", "a~1", "")) {
      assertRefused(BadInputException.class, () -> main.branch(name, "HEAD"), "name");
    }
    main.removeBranch("main");
    assertThat(main.image(first).branches()).isEmpty();
  }

  @Test
  void branchesTravelAndAPushThatIsNoFastForwardIsRefused() {
    Site hub = another(server());
    Site other = another(server());
    diverge(TABLE, "UPDATE t SET a = 'o' WHERE id = 1", "UPDATE t SET b = 't' WHERE id = 1");
    main.addRemote("origin", hub.remote("main"));
    assertThat(main.push("origin").branches()).isEqualTo(2);
    assertThat(hub.main.status().branch()).as("a receiver's tables stay behind").isEmpty();

    other.versions.cloneFrom(hub.remote("main"), "main", false);
    assertThat(other.main.branches())
        .map(Branch::name)
        .containsExactly("main", "side", "origin/main", "origin/side");
    other.main.checkout("side", false);
    other.commit("DELETE FROM t WHERE id = 3");
    other.main.checkout("main", false);
    assertThat(other.main.merge("side").outcome()).isEqualTo(Merge.Outcome.COMMITTED);
    other.main.push("origin");
    assertThat(main.push("origin").kept()).hasSize(2).allMatch(note -> note.contains("further on"));

    site.commit("INSERT INTO t VALUES (4)");
    List<Image> before = hub.main.images();
    assertRefused(BadInputException.class, () -> main.push("origin"), "\"main\"", "fast-forward");
    assertThat(hub.main.images()).isEqualTo(before);

    assertThat(main.pull("origin", false).kept())
        .singleElement()
        .asString()
        .contains("merge \"origin/main\"");
    assertThat(main.image("side").id()).isEqualTo(other.main.image("side").id());
    assertCommitted(main.merge("origin/main"));
    main.removeBranch("side");
    main.push("origin");
    main.pull("origin", false);
    assertThat(rows("t")).containsExactly("(1,o,t)", "(2,a2,b2)", "(4,,)");
    assertThat(hub.main.image("main").id())
        .isEqualTo(main.image("origin/main").id())
        .isEqualTo(main.image("HEAD").id());
    main.removeRemote("origin");
    assertThat(main.branches()).map(Branch::name).containsExactly("main");
  }
}
