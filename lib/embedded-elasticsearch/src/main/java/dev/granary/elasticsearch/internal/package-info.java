/** Fetches Elasticsearch and runs one node of it on the loopback interface. */
@NullMarked
package dev.granary.elasticsearch.internal;

import org.jspecify.annotations.NullMarked;
