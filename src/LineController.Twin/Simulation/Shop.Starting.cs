namespace LineController.Twin.Simulation;

// This part sets the plant up as a PlantState describes it, for a run that does not start empty.
//
// The state does not say how far a cycle or a repair has got, so what is left of each is a random share of a whole one.
internal sealed partial class Shop<TControl>
{
    private void StartFrom(PlantState start)
    {
        foreach (var (bank, product) in serversByMachine.Zip(start.SetUpFor))
            Array.ForEach(bank, server => server.Product = product ?? server.Product);

        foreach (var (queue, parts) in Equipment.Outputs.Zip(start.Waiting))
        {
            if (parts > 0)
                PlaceInBuffer(queue!, parts);
        }
        foreach (var job in jobs)
        {
            for (var part = 0; part < start.InWork[job.Index]; part++)
                PlaceOnServer(job);
        }
        foreach (var server in servers)
        {
            if (server.Holding >= server.Machine.Batch.Min)
                StartPartWayThroughCycle(server, isBlocked: start.Blocked[server.MachineIndex]);
        }
        foreach (var (machine, bank) in serversByMachine.Index())
        {
            var isStalled = start.Stalled.Contains(machine);
            foreach (var server in bank.Skip(isStalled ? 0 : start.ServersUp[machine]))
            {
                finishes.Remove(server.Slot);
                if (isStalled)
                    Fail(server, double.PositiveInfinity, crew: null);
                else if (start.InMaintenance.Contains(machine))
                    Fail(server, DrawMaintenanceLeft(server), crew: null);
                else
                    Fail(server, DrawRepairTimeLeft(server), server.Upkeep?.Repairers);
            }
        }
    }

    private void PlaceInBuffer(PartQueue queue, long parts)
    {
        var buffer = queue.Buffer!;
        queue.Add(ref nextTicket, parts);
        for (var part = 0; part < parts; part++)
        {
            buffer.Enter(Now);
            queue.EntryTimes?.Enqueue(double.NaN);
        }
        buffer.Reserved += parts;
        AddWip((int)parts);
    }

    private void PlaceOnServer(SimulatedJob job)
    {
        var bank = serversByMachine[job.Definition.Machine];
        var server = bank.First(server => server.Holding < server.Machine.Batch.Max);
        server.Batch?[server.Holding] = job;
        server.EntryTimes[server.Holding] = double.NaN;
        server.Job = job.Index;
        server.Product = job.Product;
        server.Holding++;
        job.Started++;
        AddWip(1);

        foreach (var queue in job.Inputs.Append(job.Output))
        {
            if (queue?.Buffer is { } buffer)
                buffer.Reserved++;
        }
    }

    // A server that is blocked has finished its part, so it gets a cycle that ends at once.
    private void StartPartWayThroughCycle(Server server, bool isBlocked)
    {
        var shareLeft = isBlocked ? 0 : server.CycleStream.Uniform();
        var cycleTime = jobs[server.Job].CycleTime.Draw(ref server.CycleStream);
        RunPhase(server, Phase.Processing, shareLeft * cycleTime);
    }

    // What is left of a stop by the calendar is in the plant itself, as one that begins at zero.
    private static double DrawMaintenanceLeft(Server server)
    {
        var stops = server.Machine.Maintenance;
        if (stops.Count == 0 || stops.Any(stop => stop.From == 0))
            return 0;

        return stops.Max(stop => stop.Takes) * server.RepairStream.Uniform();
    }

    // A machine that is not meant to fail has no repair time to go by, and stays down.
    private static double DrawRepairTimeLeft(Server server) =>
        server.TimeToRepair?.DrawTimeLeft(ref server.RepairStream) ?? double.PositiveInfinity;
}
