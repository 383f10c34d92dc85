package dev.granary.pick.internal.items;

import dev.granary.internal.access.Views;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.index.Indexer;
import dev.granary.pick.internal.index.Machinery;
import dev.granary.pick.internal.route.IndexReads;
import dev.granary.pick.internal.route.PickRouter;
import dev.granary.pick.internal.route.RouteSettings;
import dev.granary.pick.internal.route.Scopes;

/** The parts of one store that the extension works with. */
public record Parts(
    Machinery machinery,
    Indexer indexer,
    PickRouter router,
    RouteSettings settings,
    IndexReads index,
    Scopes scopes,
    Views views) {
  ItemDatabase database() {
    return machinery.database();
  }
}
