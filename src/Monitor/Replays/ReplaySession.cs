using System.Diagnostics;
using System.Text.Json.Serialization;
using Microsoft.Data.Sqlite;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;
using Sparewatch.Monitor.Api;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Replays;

/// <param name="Speed">Recorded seconds for each real one.</param>
/// <param name="OtherModel">The name of the model used in place of the recording's own.</param>
/// <param name="Differences">How many alarms differ under that model.</param>
/// <param name="Fault">Why it cannot go on.</param>
internal sealed record ReplayStatus(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("from")] DateTime From,
    [property: JsonPropertyName("to")] DateTime To,
    [property: JsonPropertyName("position")] DateTime Position,
    [property: JsonPropertyName("playing")] bool Playing,
    [property: JsonPropertyName("seeking")] bool Seeking,
    [property: JsonPropertyName("speed")] double Speed,
    [property: JsonPropertyName("samples")] long Samples,
    [property: JsonPropertyName("other_model")] string? OtherModel,
    [property: JsonPropertyName("differences")] int? Differences,
    [property: JsonPropertyName("fault")] string? Fault
);

/// <summary>A recording with transport controls. Everyone who opens it sees the same position.</summary>
internal sealed class ReplaySession : IAsyncDisposable
{
    public const double MinSpeed = 0.1,
        MaxSpeed = 1_000_000;

    /// <summary>When the engine cannot keep up with the speed, the replay runs slower; it never skips.</summary>
    private static readonly TimeSpan Stride = TimeSpan.FromMilliseconds(100),
        MaxStride = TimeSpan.FromMilliseconds(500);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly CancellationTokenSource _end = new();
    private readonly Recording _recording;
    private readonly ReplayCursor _playhead;
    private readonly RecordingScan _survey;
    private readonly string _name,
        _folder;
    private readonly ModelOverride? _otherModel;
    private readonly Task _running;
    private volatile bool _playing;
    private volatile string? _fault;
    private double _speed = 60;
    private int _seeksAsked,
        _seeksOpen;

    /// <summary>Plays the recording through once, or twice with another model, so it takes a while. It then owns the recording and the folder.</summary>
    public ReplaySession(
        string id,
        string name,
        Recording recording,
        AssetModel? otherModel,
        string folder,
        CancellationToken stop
    )
    {
        Id = id;
        _name = name;
        _recording = recording;
        _folder = folder;
        Ended = _end.Token;
        _survey = RecordingScan.Of(recording, otherModel, stop);
        _otherModel = otherModel is null
            ? null
            : new ModelOverride(otherModel, RecordingScan.Of(recording, null, stop), _survey);
        _playhead = new ReplayCursor(recording, _otherModel, _survey, folder);
        _running = Task.Run(RunAsync, CancellationToken.None);
    }

    public string Id { get; }

    public MonitorReader Watch => _playhead.Watch;

    /// <summary>Every alarm from start to end, wherever the position is.</summary>
    public IReadOnlyList<Alarm> Timeline => _survey.Alarms;

    /// <summary>Null with no other model.</summary>
    public IReadOnlyList<AlarmDifference>? Differences => _otherModel?.Differences;

    public Signal Changed { get; } = new();

    public CancellationToken Ended { get; }

    public ReplayStatus Status =>
        new(
            Id,
            _name,
            _survey.From,
            _survey.To,
            _playhead.Position,
            _playing,
            Volatile.Read(ref _seeksOpen) > 0,
            _speed,
            _survey.Samples,
            _otherModel?.Model.Name,
            Differences?.Count,
            _fault
        );

    public void SetSpeed(double speed)
    {
        _speed = speed is >= MinSpeed and <= MaxSpeed
            ? speed
            : throw new BadInputException("speed must be from 0.1 to 1,000,000");
        Changed.Give();
    }

    /// <summary>From the start again, when at the end.</summary>
    public Task PlayAsync() =>
        InTurnAsync(() =>
        {
            _playhead.MoveTo(_playhead.Position == _survey.To ? _survey.From : _playhead.Position, () => false);
            _playing = true;
        });

    public Task PauseAsync() => InTurnAsync(() => _playing = false);

    /// <summary>Pauses, and takes the next group of input.</summary>
    public Task StepAsync() =>
        InTurnAsync(() =>
        {
            _playing = false;
            _playhead.MoveTo(_playhead.NextInput, () => false);
        });

    /// <summary>Goes to the time, or the nearer end. A later seek cuts this one short.</summary>
    public async Task SeekAsync(DateTime time)
    {
        var mine = Interlocked.Increment(ref _seeksAsked);
        bool Overtaken() => Volatile.Read(ref _seeksAsked) != mine || Ended.IsCancellationRequested;
        Interlocked.Increment(ref _seeksOpen);
        try
        {
            await InTurnAsync(() => _playhead.MoveTo(Overtaken() ? _playhead.Position : time, Overtaken));
        }
        finally
        {
            Interlocked.Decrement(ref _seeksOpen);
            Changed.Give();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _end.CancelAsync();
        await _running;
        await _turn.WaitAsync(CancellationToken.None);
        _playhead.Dispose();
        _recording.Dispose();
        ScratchFolder.Delete(_folder);
        _turn.Release();
        _end.Dispose();
        Changed.Give();
    }

    private async Task RunAsync()
    {
        for (var last = Stopwatch.GetTimestamp(); !Ended.IsCancellationRequested; )
        {
            await Task.Delay(Stride, Ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var passed = Math.Min(Stopwatch.GetElapsedTime(last).Ticks, MaxStride.Ticks);
            last = Stopwatch.GetTimestamp();
            if (_playing)
            {
                await InTurnAsync(() => PlayOn(TimeSpan.FromTicks((long)(passed * _speed))))
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private void PlayOn(TimeSpan recorded)
    {
        if (_playing)
        {
            var began = Stopwatch.GetTimestamp();
            _playhead.MoveTo(_playhead.Position + recorded, () => Stopwatch.GetElapsedTime(began) > MaxStride);
            _playing = _playhead.Position < _survey.To;
        }
    }

    private async Task InTurnAsync(Action move)
    {
        await _turn.WaitAsync(CancellationToken.None);
        try
        {
            await Task.Run(
                Ended.IsCancellationRequested ? throw NotFoundException.Of("replay", Id)
                    : _fault is { } fault ? throw new IOException(fault)
                    : move,
                CancellationToken.None
            );
        }
        catch (Exception error) when (error is IOException or SqliteException)
        {
            _playing = false;
            _fault = _fault ?? $"The replay's scratch files cannot be written: {error.Message}";
            throw new IOException(_fault, error);
        }
        finally
        {
            _turn.Release();
            Changed.Give();
        }
    }
}
