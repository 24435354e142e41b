namespace LineController.Twin.Simulation;

/// <summary>Raw parts that are let into a run from outside, and not by an order of its plant.</summary>
/// <param name="Product">The product's index in the layout.</param>
internal readonly record struct RawRelease(int Product, int Parts);
