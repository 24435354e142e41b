using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>Stations that can all wait for each other, because routes lead round them through finite buffers.</summary>
/// <remarks>
/// A deadlock fills every buffer of some cycle, and a machine at each. So there can be none while the loop has one part
/// fewer than its smallest cycle holds.
/// </remarks>
internal sealed class BufferLoop
{
    private readonly HashSet<int> stations;

    // Those that are done in the loop, or whose parts go into it next.
    private readonly TrackedOperation[] operations;
    private readonly long mostParts;

    // By operation: its parts can go into the loop next.
    private readonly bool[] leadsIn;

    private BufferLoop(HashSet<int> stations, long partsInSmallestCycle, TrackedPlant plant)
    {
        this.stations = stations;
        leadsIn = [.. plant.Layout.Operations.Select(o => o.Destinations.Any(buffer => Contains(buffer.Station)))];
        operations = [.. plant.Operations.Where(o => Contains(o.Operation.Station) || LeadsIn(o.Operation))];
        mostParts = Math.Max(partsInSmallestCycle - 1, 1);
    }

    /// <summary>The loops that any of these buffers lie on.</summary>
    public static List<BufferLoop> FindThrough(IEnumerable<StationBuffer> buffers, TrackedPlant plant)
    {
        var graph = new WaitGraph(plant.Layout);
        var loops = new List<BufferLoop>();
        foreach (var station in buffers.Select(buffer => buffer.Station).Order())
        {
            if (loops.Any(loop => loop.Contains(station)) || !graph.Reaches(station, station))
                continue;

            var reached = graph.FewestPartsFrom(station).Keys;
            var members = reached.Where(other => graph.Reaches(other, station)).ToHashSet();
            var partsInSmallestCycle = members.Min(member => graph.FewestPartsFrom(member)[member]);
            loops.Add(new BufferLoop(members, partsInSmallestCycle, plant));
        }
        return loops;
    }

    public bool Contains(int station) => stations.Contains(station);

    /// <summary>
    /// Whether loading a part for the operation adds one to the loop. A part counts from when it is loaded with the
    /// loop as its next stop, because nothing can hold it back after that.
    /// </summary>
    public bool IsEnteredBy(Operation operation)
    {
        if (Contains(operation.Station))
            return operation.Inputs.Count == 0;

        // The parts of an optional step were counted before it, since they might have gone past.
        return LeadsIn(operation) && !operation.IsOptional;
    }

    public bool IsFull()
    {
        var parts = 0L;
        foreach (var tracked in operations)
        {
            parts += tracked.InWork;
            if (LeadsIn(tracked.Operation))
                parts += tracked.Waiting;
            if (IsEnteredBy(tracked.Operation))
                parts += tracked.Claims;
        }
        return parts >= mostParts;
    }

    private bool LeadsIn(Operation operation) => leadsIn[operation.Index];

    /// <summary>
    /// Which station can have to wait for which: there is an edge for each move into a finite buffer. Its length is the
    /// number of parts that it takes to block the move.
    /// </summary>
    private sealed class WaitGraph
    {
        private readonly ILookup<int, (int Station, long Parts)> edgesByStation;
        private readonly Dictionary<int, Dictionary<int, long>> fewestPartsByStart = [];

        public WaitGraph(Layout layout)
        {
            // With blocking after service, the part that cannot leave its machine is one more.
            var onMachine = layout.Plant.Blocking == Blocking.After ? 1 : 0;
            var moves = layout.Operations.SelectMany(o => o.Destinations.Select(to => (From: o.Station, To: to)));
            edgesByStation = moves
                .Where(move => move.To.IsLimited)
                .ToLookup(move => move.From, move => (move.To.Station, (long)move.To.Places + onMachine));
        }

        public bool Reaches(int from, int to) => FewestPartsFrom(from).ContainsKey(to);

        /// <summary>By station: the fewest parts that block a chain of at least one move to it (Dijkstra).</summary>
        public Dictionary<int, long> FewestPartsFrom(int start)
        {
            if (fewestPartsByStart.TryGetValue(start, out var known))
                return known;

            var fewestParts = new Dictionary<int, long>();
            var open = new PriorityQueue<int, long>(edgesByStation[start]);
            while (open.TryDequeue(out var station, out var parts))
            {
                if (!fewestParts.TryAdd(station, parts))
                    continue;
                foreach (var edge in edgesByStation[station])
                    open.Enqueue(edge.Station, parts + edge.Parts);
            }
            fewestPartsByStart[start] = fewestParts;
            return fewestParts;
        }
    }
}
