namespace LineController.Twin.Simulation;

/// <summary>The mean WIP and cost in one slice of a pilot run.</summary>
internal readonly record struct SliceAverages(double Wip, double Cost);
