using LineController.Core.Model;
using LineController.Twin.Calibration;
using LineController.Twin.Histories;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Twin.Replay;

/// <summary>Runs a recording's failures, repairs and demand through the twin, with or without changes.</summary>
internal sealed class WhatIf
{
    // There are as many runs as fit in this many part-operations of a serial line, within these limits.
    private const double OperationBudget = 3e7;
    private const int FewestRuns = 3;
    private const int MostRuns = 20;

    // An operation in a network takes about this many times as long to simulate as one on a serial line.
    private const int NetworkSlowdown = 20;

    private const int MostMachinesNamed = 8;

    // Gaps in the record are not worth a mention if they are no more than this share of the time.
    private const double NegligibleGapShare = 0.002;

    private readonly Recording recording;
    private readonly Layout layout;

    // This is by machine, and null for one that the recording does not have.
    private readonly RecordedMachine?[] recordedMachines;

    public WhatIf(Recording recording)
    {
        this.recording = recording;
        layout = new Layout(recording.Plant);
        recordedMachines = [.. layout.Machines.Select(ReadMachine)];
    }

    private bool HasRoutingByChance => (layout.Features & (PlantFeatures.Rework | PlantFeatures.OptionalSteps)) != 0;

    /// <summary>What the runs take from the record and what they have to assume, as sentences for the user.</summary>
    public IEnumerable<string> Assumptions()
    {
        string?[] assumptions =
        [
            StateForMachines("Failures and repairs keep their recorded times", machine =>
                machine is { HasFailures: true, FailuresKeepTheirTimes: true }
            ),
            StateForMachines(
                "Each failure comes after as much working time as it did, so it moves when the machine works sooner "
                    + "or later. Its repair takes as long. "
                    + "Work beyond the record meets failures drawn from the line file",
                machine => machine is { HasFailures: true, FailuresKeepTheirTimes: false }
            ),
            StateForMachines("Failures are not on record, and are drawn from the line file", machine =>
                machine is not { HasFailures: true }
            ),
            StateForMachines(
                "Parts take their recorded cycle times and are scrapped as recorded, in the same order",
                machine => machine is { HasCycles: true }
            ),
            StateForMachines("Cycle times are drawn from the line file", machine => machine is not { HasCycles: true }),
            HasRoutingByChance ? "Which parts go back or past a step is drawn from the line file." : null,
            DescribeGaps(),
        ];
        return assumptions.OfType<string>().Concat(recording.Caveats);
    }

    /// <summary>
    /// Gives a course for each of several runs. They differ only in what is not on record. Runs of the same number draw
    /// that alike whatever the changes, so they can be compared in pairs.
    /// </summary>
    public IReadOnlyList<RecordedState>[] Run(
        WhatIfChanges changes,
        long seed,
        int threads,
        CancellationToken cancellation = default
    ) => Run(changes, seed, threads, MostRuns, cancellation);

    /// <summary>The same, with no more than so many runs.</summary>
    public IReadOnlyList<RecordedState>[] Run(
        WhatIfChanges changes,
        long seed,
        int threads,
        int mostRuns,
        CancellationToken cancellation
    )
    {
        return ParallelRuns.Times(Math.Min(AffordableRuns(), mostRuns), threads, RunOnce, cancellation);

        List<RecordedState> RunOnce(int number)
        {
            var run = new WhatIfRun(recording, layout, recordedMachines, changes, seed, number);
            return run.Play(cancellation);
        }
    }

    private RecordedMachine? ReadMachine(Machine machine, int index)
    {
        var history = recording.History.Machines.FirstOrDefault(logged => CalibratedPlant.IsSame(machine, logged.Id));
        return history is null ? null : new RecordedMachine(recording, layout, index, history);
    }

    private int AffordableRuns()
    {
        var operations = recording.Course[^1].Working * Simulator.OperationsPerTime(layout);
        var effort = operations * (layout.IsSerial ? 1 : NetworkSlowdown);
        return (int)Math.Clamp(OperationBudget / effort, FewestRuns, MostRuns);
    }

    /// <summary>The statement with the machines that it holds for, unless that is all. Null if it is none.</summary>
    private string? StateForMachines(string statement, Func<RecordedMachine?, bool> holdsFor)
    {
        var machines = layout.Machines.Where((_, index) => holdsFor(recordedMachines[index])).ToList();
        if (machines.Count == 0)
            return null;
        if (machines.Count == layout.Machines.Count)
            return $"{statement}.";

        var ids = string.Join(", ", machines.Take(MostMachinesNamed).Select(machine => machine.Id));
        var others = machines.Count > MostMachinesNamed ? " and others" : "";
        return $"{statement}: {ids}{others}.";
    }

    private string? DescribeGaps()
    {
        var span = recording.History.Span;
        var pausedSeconds = recording.Pauses.SecondsByActivity(span)[(int)MachineActivity.Planned];
        var workingSeconds = span.Seconds - pausedSeconds;
        var unknownSeconds = recording.History.Machines.Max(UnknownWorkingSeconds);
        if (unknownSeconds <= NegligibleGapShare * workingSeconds)
            return null;

        var percent = 100 * unknownSeconds / workingSeconds;
        return $"For up to {percent:0.#}% of the time a machine's state is not on record. It is taken to have been up.";
    }

    private double UnknownWorkingSeconds(MachineHistory machine)
    {
        var withPauses = machine.States.With(recording.Pauses, (activity, pause) =>
            pause == MachineActivity.Unknown ? activity : pause
        );
        return withPauses.SecondsByActivity(recording.History.Span)[(int)MachineActivity.Unknown];
    }
}
