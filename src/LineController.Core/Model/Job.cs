namespace LineController.Core.Model;

/// <summary>An operation as one machine does it.</summary>
/// <param name="Index">Its index in <see cref="Layout.Jobs"/>.</param>
/// <param name="Machine">The index of the machine in <see cref="Layout.Machines"/>.</param>
/// <param name="CycleTime">The step's cycle time if it has one, or else the machine's.</param>
/// <param name="Yield">The step's yield if it has one, or else the machine's.</param>
internal sealed record Job(int Index, Operation Operation, int Machine, Distribution CycleTime, double Yield)
{
    /// <summary>
    /// The share of time that failures and maintenance leave for this work, if the machine does nothing else and never
    /// waits.
    /// </summary>
    public required double Availability { get; init; }

    /// <summary>True if its PLC counts the parts that go past the step. In a station, the first machine does.</summary>
    public bool CountsSkips => Operation.IsOptional && Index == Operation.Jobs[0].Index;
}
