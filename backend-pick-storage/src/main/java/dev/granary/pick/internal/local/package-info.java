/** A local Elasticsearch node, for trying Granary out and for its tests. Nothing else uses it. */
@NullMarked
package dev.granary.pick.internal.local;

import org.jspecify.annotations.NullMarked;
