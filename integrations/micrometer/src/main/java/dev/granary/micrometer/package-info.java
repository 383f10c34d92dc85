/** Timers, trace spans and gauges, named by OpenTelemetry's conventions for databases. */
@NullMarked
package dev.granary.micrometer;

import org.jspecify.annotations.NullMarked;
