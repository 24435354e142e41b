using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Service.Signals;

namespace LineController.Service.Emulation;

/// <summary>The variables of the virtual PLCs, for the protocols that carry variables and not messages.</summary>
internal sealed class PlcVariables
{
    private readonly List<string> machineIds;

    // By machine and name, the last value that has been written to each variable of a permit.
    private readonly Dictionary<(string Machine, string Name), object> written = [];

    public PlcVariables(Plant plant)
    {
        Layout = new Layout(plant);
        machineIds = [.. Layout.Machines.Select(machine => machine.Id)];
    }

    /// <summary>
    /// The variables that the controller writes on each machine, with the values that they start with.
    /// </summary>
    public static IReadOnlyList<PlcVariable> Permit { get; } =
    [
        new(nameof(PermitField.LoadUntil), "Int32", 0.0),
        new(nameof(PermitField.Rate), "Double", 0.0),
        new(nameof(PermitField.TtlMs), "Int32", 0.0),
        new(nameof(PermitField.Product), "String", ""),
        new(nameof(PermitField.Step), "Int32", 0.0),
        new(nameof(PermitField.Window), "Int32", 0.0),
        new(nameof(PermitField.Seq), "Int32", 0.0),
    ];

    public Layout Layout { get; }

    public IReadOnlyList<string> MachineIds => machineIds;

    /// <summary>
    /// The variables that a machine's PLC reports. An empty status gives them as they are at the start.
    /// </summary>
    public IEnumerable<PlcVariable> Reported(MachineStatus status) =>
        Signals(status).Select(signal => signal.ToVariable());

    /// <summary>The same as <see cref="Reported"/>, with what each variable means.</summary>
    public List<PlcSignal> Signals(MachineStatus status)
    {
        var machine = machineIds.IndexOf(status.Machine);
        List<PlcSignal> signals =
        [
            new(SignalRole.State, null, (int)(status.State ?? ReportedState.Up)),
            new(SignalRole.Heartbeat, null, status.Seq),
        ];

        var servers = Layout.Machines[machine].Servers;
        if (servers > 1)
            signals.Add(new PlcSignal(SignalRole.ServersUp, null, status.ServersUp ?? servers));

        var jobs = Layout.JobsOf[machine];
        signals.AddRange(Counters(step: null, status.Totals(), jobs));
        foreach (var job in jobs.Count > 1 ? jobs : [])
            signals.AddRange(Counters(job.Operation.Name, status.Steps?[job.Operation.Name], [job]));

        return signals;
    }

    /// <summary>Takes a write from the controller. Returns the permit if it was to its seq, which comes last.</summary>
    public Decision? Write(string machine, string name, object? value)
    {
        var isPermitVariable = machineIds.Contains(machine) && Permit.Any(variable => variable.Name == name);
        if (!isPermitVariable || value is null)
            return null;

        written[(machine, name)] = value;
        return name == nameof(PermitField.Seq) ? WrittenPermit(machine) : null;
    }

    private static IEnumerable<PlcSignal> Counters(string? step, StepCounters? counts, IReadOnlyList<Job> jobs)
    {
        yield return new(SignalRole.Started, step, counts?.Started);
        yield return new(SignalRole.Finished, step, counts?.Finished);
        yield return new(SignalRole.Scrapped, step, counts?.Scrapped);
        if (jobs.Any(job => job.Operation.ReworkTo is not null))
            yield return new(SignalRole.Reworked, step, counts?.Reworked);
        if (jobs.Any(job => job.CountsSkips))
            yield return new(SignalRole.Skipped, step, counts?.Skipped);
    }

    private Decision WrittenPermit(string machine)
    {
        var product = WrittenValue(machine, PermitField.Product) as string;
        return new Decision(
            machine,
            (long)WrittenNumber(machine, PermitField.LoadUntil),
            WrittenNumber(machine, PermitField.Rate),
            (long)WrittenNumber(machine, PermitField.Seq),
            (int)WrittenNumber(machine, PermitField.TtlMs),
            string.IsNullOrEmpty(product) ? null : product,
            (int)WrittenNumber(machine, PermitField.Step),
            Math.Max((int)WrittenNumber(machine, PermitField.Window), ControlSettings.PermitWindow)
        );
    }

    private double WrittenNumber(string machine, PermitField field) =>
        SignalValues.Number(WrittenValue(machine, field) ?? 0.0) ?? 0;

    private object? WrittenValue(string machine, PermitField field) =>
        written.GetValueOrDefault((machine, field.ToString()));
}
