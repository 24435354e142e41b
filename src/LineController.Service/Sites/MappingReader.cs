using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Service.Signals;

namespace LineController.Service.Sites;

/// <summary>Reads the machines of one line in a site file, and checks that they can be controlled as mapped.</summary>
internal sealed class MappingReader(Layout layout, TagReader tagReader, bool isShadow, ICollection<Problem> warnings)
{
    private static readonly SignalRole[] AllRoles = Enum.GetValues<SignalRole>();

    private static readonly string[] MachineKeys =
    [
        .. TagReader.InheritedKeys,
        .. AllRoles.Select(SiteSyntax.Word),
        .. RetrofitReader.Keys,
        "counter",
        "steps",
        "permit",
    ];

    private readonly SignalReader signalReader = new(tagReader);
    private readonly List<string> machineIds = [.. layout.Machines.Select(machine => machine.Id)];

    public IEnumerable<MachineMapping> Read(InputNode line)
    {
        var machines = line.Named(id => id.OneOf(machineIds, "machine"), ReadMachine).Values;
        RefuseOverlappingPermits(machines);
        return machines.Select(machine => machine.Mapping);
    }

    // A permit written over a PLC's counter, or over another machine's permit, would load wrong parts.
    private static void RefuseOverlappingPermits(IReadOnlyCollection<MachineEntry> machines)
    {
        var signals = machines.SelectMany(machine => machine.Mapping.Signals);
        var tagsInUse = signals.Select(signal => signal.Tag).ToList();
        foreach (var machine in machines)
        {
            foreach (var permitTag in machine.Mapping.Permit)
            {
                if (tagsInUse.Exists(permitTag.Tag.Overlaps))
                    throw TagInUse(machine, permitTag);

                // ttlMs is the same for all of a line's machines, so they may share it.
                if (permitTag.Field != PermitField.TtlMs)
                    tagsInUse.Add(permitTag.Tag);
            }
        }
    }

    private static InputException TagInUse(MachineEntry machine, PermitTag permitTag)
    {
        var field = SiteSyntax.Word(permitTag.Field);
        var tag = Spelling.Shorten(permitTag.Tag.ToString());
        return machine.Node.Error(
            $"{machine.Mapping.Machine}'s {field} would be written to {tag}, which is used for something else.",
            "Give it a variable of its own."
        );
    }

    // loadUntil is a value of the PLC's own counter, and pulses are counted here.
    private static void RefusePermitOnPulses(InputNode node, MachineMapping mapping)
    {
        var counter = mapping.FindSignal(SignalRole.Started) ?? mapping.FindSignal(SignalRole.Finished);
        var counters = counter is null ? mapping.Signals.Where(signal => signal.CountsLoads) : [counter];
        if (mapping.Permit.Count == 0 || mapping.IsPaced || !counters.Any(signal => signal.IsPulse))
            return;

        throw node.Error(
            $"{mapping.Machine} has a permit, and the PLC has no counter to hold it against, only a pulse.",
            "Have the PLC count the pulses and map that counter as started, or pace it with mayLoad."
        );
    }

    private static void RequirePartCounters(InputNode node, MachineMapping mapping, List<string> steps)
    {
        var counters = mapping.Signals.Where(signal => signal.CountsLoads).ToList();
        if (steps.Count == 1 && counters.Count == 0)
        {
            throw node.Error(
                $"{mapping.Machine} has no part counter, so nothing would show that it has loaded a part.",
                "Map started or finished, or both."
            );
        }

        var countedSteps = counters.Select(counter => counter.Step).ToHashSet();
        var uncounted = steps.Find(step => !countedSteps.Contains(step));
        if (steps.Count > 1 && uncounted is not null)
        {
            throw node.Error(
                $"{mapping.Machine} does several steps, and {uncounted} has no part counter.",
                $"Add 'steps: {{{uncounted}: {{started: …, finished: …}}}}'."
            );
        }
    }

    private MachineEntry ReadMachine(string id, InputNode node)
    {
        var fields = node.Fields(MachineKeys);
        var jobs = layout.JobsOf[machineIds.IndexOf(id)];
        var steps = jobs.Select(job => job.Operation.Name).ToList();

        var signals = ReadSignals(fields, fields, AllRoles, step: null);
        signals.AddRange(ReadStepCounters(id, fields, steps));
        var retrofit = new RetrofitReader(signalReader, fields);
        signals.AddRange(retrofit.ReadSignals());
        var counterName = fields["counter"]?.OneOf(IntegerType.Names, "type of counter");
        var counterType = counterName is null ? null : IntegerType.Named(counterName);
        var states = retrofit.ReadStateMap() ?? SignalReader.ReadStateMap(fields["state"]);
        var needsWindow = layout.Plant.Control.Window != ControlSettings.PermitWindow;
        var permit = new PermitReader(tagReader, fields).Read(hasSeveralSteps: steps.Count > 1, needsWindow);
        var mapping = new MachineMapping(layout.Plant.Id, id, signals, states, counterType, permit);

        if (mapping.HasStatus || mapping.IsPaced)
            RequirePartCounters(node, mapping, steps);
        RefusePermitOnPulses(node, mapping);
        if (permit.Count > 0)
            PermitTypes.Check(node, mapping, layout, warnings);
        if (fields["bufferLevel"] is { } level)
            RequireBufferOfOneKind(level, id);
        if (mapping.HasStatus && permit.Count == 0 && !isShadow)
            warnings.Add(new Problem(node.File, node.Line, $"{id} has no permit, so it is only watched.", ""));
        WarnIfLifetimeIsUntold(node, mapping);
        if (mapping is { IsPaced: true, Permit.Count: 1 } && !isShadow)
        {
            var cause = $"{id}'s mayLoad has no watchdog, so it stays as it is whenever permits stop unannounced.";
            warnings.Add(
                new Problem(node.File, node.Line, cause, "Map one, unless the box itself watches for writes.")
            );
        }
        return new MachineEntry(node, mapping);
    }

    // A PLC that is not told goes by the usual lifetime.
    private void WarnIfLifetimeIsUntold(InputNode node, MachineMapping mapping)
    {
        var isTold = mapping.Permit.Any(entry =>
            entry.Field is PermitField.TtlMs or PermitField.Message or PermitField.MayLoad
        );
        if (isTold || mapping.Permit.Count == 0 || layout.Plant.Control.PermitTtl == new ControlSettings().PermitTtl)
            return;

        var cause = $"The line file sets permitTtl, and {mapping.Machine}'s permit has no ttlMs.";
        warnings.Add(new Problem(node.File, node.Line, cause, "Map it, or give the PLC the same lifetime."));
    }

    private List<Signal> ReadStepCounters(string machineId, InputFields machine, List<string> steps)
    {
        if (machine["steps"] is not { } node)
            return [];

        var signals = new List<Signal>();
        var countersByStep = node.Named(name => name.OneOf(steps, $"step of {machineId}"), (_, counters) => counters);
        foreach (var (step, counters) in countersByStep)
        {
            var fields = counters.Fields([.. Signal.CounterRoles.Select(SiteSyntax.Word)]);
            signals.AddRange(ReadSignals(fields, machine, Signal.CounterRoles, step));
        }
        return signals;
    }

    private List<Signal> ReadSignals(InputFields fields, InputFields machine, SignalRole[] roles, string? step)
    {
        var signals = new List<Signal>();
        foreach (var role in roles)
        {
            if (fields[SiteSyntax.Word(role)] is { } node)
                signals.AddRange(signalReader.Read(role, node, machine, step));
        }
        return signals;
    }

    private void RequireBufferOfOneKind(InputNode level, string machineId)
    {
        var station = layout.StationOf[machineIds.IndexOf(machineId)];
        var kindsWaiting = layout.Operations.Count(operation => operation.Next?.Station == station);
        if (kindsWaiting == 1)
            return;

        throw level.Error(
            $"In front of {machineId} there is no buffer that holds one kind of part.",
            "A buffer goes with the machine after it."
        );
    }

    /// <summary>A machine that has been read, and where it stands in the file.</summary>
    private sealed record MachineEntry(InputNode Node, MachineMapping Mapping);
}
