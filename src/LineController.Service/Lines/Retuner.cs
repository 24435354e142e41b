using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;

namespace LineController.Service.Lines;

/// <summary>Checks and tunes lines on the twin while they run. One line at a time, and with a core left over for the permits.</summary>
internal sealed class Retuner(TimeSpan budget) : IDisposable
{
    private static readonly int Threads = Math.Max(Environment.ProcessorCount - 1, 1);

    private readonly SemaphoreSlim turn = new(1);

    /// <summary>What to control with until <see cref="WorkOutAsync"/> is done: the numbers in use if they fit the policy, else the estimator's.</summary>
    public static Configured Meanwhile(LineFile file, Configured? last)
    {
        var control = file.Plant.Control;
        if (control.IsComplete)
            return new Configured(file.Source);
        if (last?.WorkedOut is { } numbers && LineFile.Parse(last.Source).Plant.Control.Policy == control.Policy)
            return new Configured(file.Source, numbers with { Method = WorkedOut.Earlier });
        return new Configured(file.Source, WorkedOut.From(WorkedOut.Estimate, FirstGuess.For(file.Plant)));
    }

    /// <summary>The configuration with tuned numbers where the file leaves them open, and with its shortfall if it has one.</summary>
    public async Task<Configured> WorkOutAsync(LineFile file, Configured meanwhile, CancellationToken cancellation)
    {
        await turn.WaitAsync(cancellation);
        try
        {
            return await Task.Factory.StartNew(() => WorkOut(file, meanwhile, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();

    private Configured WorkOut(LineFile file, Configured meanwhile, CancellationToken cancellation)
    {
        try
        {
            // A line that is behind for good runs flat out whatever its numbers are.
            if (Feasibility.Check(file.Plant, Threads, cancellation) is { } shortfall)
                return meanwhile with { Shortfall = shortfall.Message };
        }
        catch (DeadlockException e)
        {
            return meanwhile with { Shortfall = e.Message };
        }
        if (meanwhile.WorkedOut is null or { Method: WorkedOut.Tuning })
            return meanwhile;
        var tuned = Tuner.Settings(file.Plant, new TuneOptions { Budget = budget, Threads = Threads, Cancellation = cancellation });
        return meanwhile with { WorkedOut = WorkedOut.From(WorkedOut.Tuning, tuned) };
    }
}
