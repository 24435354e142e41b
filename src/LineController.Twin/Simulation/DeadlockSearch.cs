using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>
/// Looks for a deadlock, by working out which operations could ever run again if every machine were up and every permit
/// given. It is asked now and then rather than at each event, because a deadlock does not go away.
/// </summary>
/// <remarks>
/// An <em>obstacle</em> here is an operation that has to run first, and is not yet known to be able to. The methods
/// that look for one give null if nothing stands in the way.
/// </remarks>
internal sealed class DeadlockSearch
{
    private readonly Equipment equipment;
    private readonly Layout layout;

    // For each part that is blocked on a server: the operation in whose queue it wants a place.
    private readonly ILookup<int, Operation> blockedPartsBySlot;

    // This is by operation. It starts false, and is set once the operation is found to have no obstacle.
    private readonly bool[] canRun;

    private DeadlockSearch(Equipment equipment)
    {
        this.equipment = equipment;
        layout = equipment.Layout;
        canRun = new bool[layout.Operations.Count];
        var blockedParts = equipment.Buffers.SelectMany(buffer => buffer.Blocked.ToArray());
        blockedPartsBySlot = blockedParts.ToLookup(part => part.Slot, part => layout.Operations[part.Operation]);
    }

    /// <summary>The deadlock that the plant is in, or null if there is none.</summary>
    public static Deadlock? Find(Equipment equipment)
    {
        if (equipment.FastPaths.SkipsDeadlockSearch)
            return null;

        var search = new DeadlockSearch(equipment);
        search.MarkOperationsThatCanRun();
        var cycle = search.FindCycle();
        return cycle is null ? null : search.Describe(cycle);
    }

    // Room spreads upstream and parts spread downstream, so each sweep goes both ways.
    private void MarkOperationsThatCanRun()
    {
        var sweep = layout.Operations.Reverse().Concat(layout.Operations);
        bool foundMore;
        do
        {
            foundMore = false;
            foreach (var operation in sweep)
            {
                if (canRun[operation.Index] || FindObstacle(operation) is not null)
                    continue;
                canRun[operation.Index] = true;
                foundMore = true;
            }
        } while (foundMore);
    }

    // This follows the obstacles from any operation that cannot run, until one comes round again.
    private List<Operation>? FindCycle()
    {
        var path = new List<Operation>();
        var stuck = layout.Operations.FirstOrDefault(operation => !canRun[operation.Index]);
        while (stuck is not null)
        {
            var firstVisit = path.IndexOf(stuck);
            if (firstVisit >= 0)
                return path[firstVisit..];
            path.Add(stuck);
            stuck = FindObstacle(stuck);
        }
        return null;
    }

    // The cycle is told from the station that the line file lists first, wherever the search came upon it.
    private Deadlock Describe(List<Operation> cycle)
    {
        var stations = cycle.Select(operation => operation.Station).Distinct().ToList();
        var first = stations.IndexOf(stations.Min());
        var rotated = stations[first..].Concat(stations[..first]);
        var ids = rotated.Select(station => layout.Plant.Stations[station].Id);

        var servers = equipment.Servers.Where(server => stations.Contains(layout.StationOf[server.MachineIndex]));
        return new Deadlock([.. ids], servers.Max(server => server.BlockedAt));
    }

    // To run, an operation needs a server, room ahead if it blocks before service, and a part from each input.
    private Operation? FindObstacle(Operation operation) =>
        ObstacleToAnyServer(operation) ?? ObstacleToRoomAhead(operation) ?? ObstacleToInputs(operation);

    private Operation? ObstacleToAnyServer(Operation operation) =>
        ObstacleToEveryWay(ServersOf(operation).Select(server => ObstacleToServer(server, operation)));

    private Operation? ObstacleToServer(Server server, Operation operation)
    {
        // Every part that is blocked on the server has to leave.
        if (server.Phase == Phase.Unloading)
            return ObstaclesToUnloading(server).FirstOrDefault(obstacle => obstacle is not null);

        // A batch of another product that needs a setup has to be filled first.
        if (server.IsFillingBatch && server.SetupTimes is not null)
        {
            var product = equipment.Jobs[server.Job].Product;
            if (product != operation.Product)
                return ObstacleToAnyJob(server.Jobs.Where(job => job.Product == product));
        }
        return null;
    }

    private IEnumerable<Operation?> ObstaclesToUnloading(Server server) =>
        blockedPartsBySlot[server.Slot].Select(ObstacleToLeaving);

    // A blocked part leaves when any part in the buffer is taken. With no places, it has to be taken itself.
    private Operation? ObstacleToLeaving(Operation blocked)
    {
        var buffer = equipment.Outputs[blocked.Index]!.Buffer!;
        if (buffer.Places == 0)
            return ObstacleToTaking(blocked);

        var feedersWithParts = buffer.Definition.Feeders.Where(HasPartInBuffer);
        return ObstacleToEveryWay(feedersWithParts.Select(ObstacleToTaking));
    }

    private Operation? ObstacleToRoomAhead(Operation operation)
    {
        var buffer = equipment.Outputs[operation.Index]?.Buffer;
        if (layout.Plant.Blocking == Blocking.After || buffer is null || buffer.CanReserve)
            return null;

        // Room comes when a part leaves the next station: one that is there now, or one that has yet to be loaded.
        var feeders = buffer.Definition.Feeders;
        var takers = feeders.Select(feeder => feeder.Next!).ToHashSet();
        var occupied = equipment.Servers.Where(server => server.Holding > 0 && DoesAnyOf(server, takers));
        var forPartsThere = occupied.Select(ObstacleToAnyPartLeaving);
        var forPartsToCome = feeders.Where(CanSupplyPart).Select(ObstacleToTaking);
        return ObstacleToEveryWay(forPartsThere.Concat(forPartsToCome));
    }

    private Operation? ObstacleToAnyPartLeaving(Server server) =>
        server.Phase switch
        {
            Phase.Unloading => ObstacleToEveryWay(ObstaclesToUnloading(server)),
            Phase.Loading => ObstacleToAnyJob(server.Jobs),
            _ => null,
        };

    private Operation? ObstacleToInputs(Operation operation) =>
        operation.Inputs.FirstOrDefault(input => !canRun[input.Index] && !CanSupplyPart(input));

    private Operation? ObstacleToAnyJob(IEnumerable<SimulatedJob> jobs) =>
        ObstacleToEveryWay(jobs.Select(job => ObstacleToRunning(job.Definition.Operation)));

    /// <summary>The obstacle to the next operation's taking a part that this one has made.</summary>
    private Operation? ObstacleToTaking(Operation feeder) => ObstacleToRunning(feeder.Next!);

    private Operation? ObstacleToRunning(Operation operation) => canRun[operation.Index] ? null : operation;

    /// <summary>For ways of which any one is enough: the first obstacle if every way has one, or else null.</summary>
    private static Operation? ObstacleToEveryWay(IEnumerable<Operation?> obstacleByWay)
    {
        var obstacles = obstacleByWay.ToList();
        return obstacles.Contains(null) ? null : obstacles.FirstOrDefault();
    }

    private bool HasPartInBuffer(Operation feeder) =>
        equipment.Outputs[feeder.Index] is { } queue && (queue.Ready > 0 || queue.InTransit > 0);

    /// <summary>Whether a part of this operation will reach the next one, even if no more are loaded.</summary>
    private bool CanSupplyPart(Operation feeder) =>
        HasPartInBuffer(feeder) || ServersOf(feeder).Any(server => WillPassOnPart(server, feeder));

    private bool WillPassOnPart(Server server, Operation operation)
    {
        // A part in a batch that has not started comes only if that fills.
        if (server.Phase == Phase.Loading)
            return false;

        // A part that is stuck behind a full buffer comes only if that drains.
        if (server.Phase == Phase.Unloading)
            return blockedPartsBySlot[server.Slot].Contains(operation) && ObstacleToLeaving(operation) is null;

        var inWork = server.Batch?.Take(server.Holding) ?? [equipment.Jobs[server.Job]];
        return inWork.Any(job => job.Definition.Operation == operation);
    }

    private IEnumerable<Server> ServersOf(Operation operation) =>
        operation.Jobs.SelectMany(job => equipment.ServersByMachine[job.Machine]);

    private static bool DoesAnyOf(Server server, HashSet<Operation> operations) =>
        server.Jobs.Any(job => operations.Contains(job.Definition.Operation));
}
