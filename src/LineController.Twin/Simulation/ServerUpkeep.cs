using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>What only a server with maintenance or a crew has to keep track of.</summary>
/// <param name="crewById">Gives the crew with an id, or null for none.</param>
internal sealed class ServerUpkeep(Machine machine, Func<string?, SimulatedCrew?> crewById)
{
    private readonly Maintenance[] stopsByParts = [.. machine.Maintenance.Where(stop => stop.EveryParts is not null)];
    private long partsWorkedOn;

    public SimulatedCrew? Repairers { get; } = crewById(machine.RepairedBy);

    public SimulatedCrew? Setters { get; } = crewById(machine.SetUpBy);

    public SimulatedCrew? Operators { get; } = crewById(machine.OperatedBy);

    /// <summary>The crew that the server has a member of, or waits for. It never needs two at once.</summary>
    public SimulatedCrew? Called { get; set; }

    /// <summary>The end of the present cycle that needs no operator.</summary>
    public double UnattendedWork { get; set; }

    /// <summary>How long the present stop lasts once its crew has come.</summary>
    public double StopLength { get; set; }

    /// <summary>The maintenance that has fallen due and not yet begun.</summary>
    public Queue<DueStop> Due { get; } = [];

    public void AddDue(Maintenance maintenance, double length) => Due.Enqueue(new(length, crewById(maintenance.By)));

    /// <summary>A cycle has ended on this many parts, which may make maintenance due.</summary>
    public void CountParts(int parts)
    {
        var before = partsWorkedOn;
        partsWorkedOn += parts;
        foreach (var stop in stopsByParts)
        {
            var interval = stop.EveryParts!.Value;
            for (var done = before / interval; done < partsWorkedOn / interval; done++)
                AddDue(stop, stop.Takes);
        }
    }

    /// <param name="Crew">Null if it waits for nobody.</param>
    internal readonly record struct DueStop(double Length, SimulatedCrew? Crew);
}
