using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Planning.Investment.Evaluation;

/// <summary>Turns what the twin counts by machine and by crew into figures by type of the catalogue.</summary>
internal sealed class MachineTypeMeter
{
    // Stands for the machine or the crew of a type that the plant does not have.
    private const int Absent = -1;

    private readonly Layout layout;
    private readonly int[] machineByType;
    private readonly int[] crewByType;

    public MachineTypeMeter(CapacityStudy study, Layout layout)
    {
        this.layout = layout;
        var machineIds = layout.Machines.Select(machine => machine.Id).ToList();
        var crewIds = layout.Plant.Crews.Select(crew => crew.Id).ToList();
        machineByType = [.. study.Types.Select(IndexOfMachine)];
        crewByType = [.. study.Types.Select(type => type is CrewType ? crewIds.IndexOf(type.Id) : Absent)];

        int IndexOfMachine(CatalogueEntry entry) =>
            entry is MachineType type ? machineIds.IndexOf(study.MachineIdOf(type)) : Absent;
    }

    /// <summary>
    /// By type: the time that all its machines spent working or blocked, or its members at machines, times a scale.
    /// </summary>
    public double[] BusyTimes(RunTotals totals, double scale)
    {
        var busyTimes = TimesByType(totals, scale, WorkingOrBlocked);
        foreach (var (type, crew) in crewByType.Index())
        {
            if (crew != Absent)
                busyTimes[type] = scale * totals.MembersBusy[crew];
        }
        return busyTimes;
    }

    /// <summary>By type: the time that all its machines spent being set up, times a scale.</summary>
    public double[] SetupTimes(RunTotals totals, double scale) =>
        TimesByType(totals, scale, times => times[(int)MachineActivity.Setup]);

    /// <summary>By product and then by type: the type's share of the product's parts at its station.</summary>
    public double[][] Shares(Replication replication)
    {
        var finished = layout.Plant.Products.Select(_ => new double[layout.Machines.Count]).ToArray();
        foreach (var job in replication.Equipment.Jobs)
            finished[job.Product][job.Definition.Machine] += job.Finished;

        return Array.ConvertAll(finished, SharesOfProduct);
    }

    private static double WorkingOrBlocked(double[] times) =>
        times[(int)MachineActivity.Working] + times[(int)MachineActivity.Blocked];

    private double[] TimesByType(RunTotals totals, double scale, Func<double[], double> pickActivities)
    {
        var times = new double[machineByType.Length];
        foreach (var (type, machine) in machineByType.Index())
        {
            if (machine != Absent)
                times[type] = scale * pickActivities(totals.Activities[machine]) * layout.Machines[machine].Servers;
        }
        return times;
    }

    private double[] SharesOfProduct(double[] finishedByMachine)
    {
        var finishedByStation = new double[layout.Plant.Stations.Count];
        foreach (var machine in machineByType.Where(machine => machine != Absent))
            finishedByStation[layout.StationOf[machine]] += finishedByMachine[machine];

        var shares = new double[machineByType.Length];
        foreach (var (type, machine) in machineByType.Index())
        {
            if (machine != Absent)
                shares[type] = finishedByMachine[machine] / Math.Max(finishedByStation[layout.StationOf[machine]], 1);
        }
        return shares;
    }
}
