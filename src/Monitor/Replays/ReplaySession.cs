using System.Diagnostics;
using Microsoft.Data.Sqlite;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;
using Sparewatch.Monitor.Api;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Replays;

/// <summary>A recording with transport controls. Everyone who opens it sees the same position.</summary>
internal sealed class ReplaySession : IAsyncDisposable
{
    public const double MinSpeed = 0.1;
    public const double MaxSpeed = 1_000_000;

    /// <summary>A recorded minute in each real second.</summary>
    private const double DefaultSpeed = 60;

    /// <summary>Short enough for playback to look continuous.</summary>
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>When the engine cannot keep up with the speed, the replay runs slower; it never skips.</summary>
    private static readonly TimeSpan MaxTickDuration = TimeSpan.FromMilliseconds(500);

    private readonly SemaphoreSlim _cursorLock = new(1);
    private readonly CancellationTokenSource _end = new();
    private readonly Recording _recording;
    private readonly ReplayCursor _cursor;
    private readonly RecordingScan _scan;
    private readonly string _name;
    private readonly string _folder;
    private readonly ModelOverride? _otherModel;
    private readonly Task _playLoop;
    private volatile bool _isPlaying;
    private volatile string? _fault;
    private double _speed = DefaultSpeed;
    private int _lastSeekNumber;
    private int _seeksInProgress;

    /// <summary>
    /// Takes a while, because it scans the recording: once, or twice with another model. The session then owns the
    /// recording and the folder.
    /// </summary>
    public ReplaySession(
        string id,
        string name,
        Recording recording,
        ModelSet? otherModel,
        string folder,
        CancellationToken stop
    )
    {
        Id = id;
        _name = name;
        _recording = recording;
        _folder = folder;
        Ended = _end.Token;
        _scan = RecordingScan.Of(recording, otherModel, stop);
        if (otherModel is not null)
        {
            var asRecorded = RecordingScan.Of(recording, otherModel: null, stop);
            _otherModel = new ModelOverride(otherModel, asRecorded, _scan);
        }

        _cursor = new ReplayCursor(recording, _otherModel, _scan, folder);
        _playLoop = Task.Run(RunAsync, CancellationToken.None);
    }

    public string Id { get; }

    public MonitorReader Reader => _cursor.Reader;

    /// <summary>Every alarm from start to end, wherever the position is.</summary>
    public IReadOnlyList<Alarm> AllAlarms => _scan.Alarms;

    /// <summary>Null with no other model.</summary>
    public IReadOnlyList<AlarmDifference>? Differences => _otherModel?.Differences;

    public Signal Changed { get; } = new();

    public CancellationToken Ended { get; }

    public ReplayStatus Status =>
        new(
            Id,
            _name,
            _scan.From,
            _scan.To,
            _cursor.Position,
            _isPlaying,
            Volatile.Read(ref _seeksInProgress) > 0,
            _speed,
            _scan.Samples,
            _otherModel?.Models.Names,
            Differences?.Count,
            _fault
        );

    public void SetSpeed(double speed)
    {
        if (double.IsNaN(speed) || speed < MinSpeed || speed > MaxSpeed)
        {
            throw new BadInputException("speed must be from 0.1 to 1,000,000");
        }

        _speed = speed;
        Changed.Raise();
    }

    /// <summary>Plays on, or starts again if the position is at the end.</summary>
    public Task PlayAsync() =>
        MoveCursorAsync(() =>
        {
            _cursor.MoveTo(_cursor.Position == _scan.To ? _scan.From : _cursor.Position);
            _isPlaying = true;
        });

    public Task PauseAsync() => MoveCursorAsync(() => _isPlaying = false);

    /// <summary>Pauses, and takes the next group of input.</summary>
    public Task StepAsync() =>
        MoveCursorAsync(() =>
        {
            _isPlaying = false;
            _cursor.MoveTo(_cursor.NextInput);
        });

    /// <summary>Goes to the time, or the nearer end. A later seek cuts this one short.</summary>
    public async Task SeekAsync(DateTime time)
    {
        var seekNumber = Interlocked.Increment(ref _lastSeekNumber);
        bool IsSuperseded() => Volatile.Read(ref _lastSeekNumber) != seekNumber || Ended.IsCancellationRequested;
        Interlocked.Increment(ref _seeksInProgress);
        try
        {
            await MoveCursorAsync(() => _cursor.MoveTo(IsSuperseded() ? _cursor.Position : time, IsSuperseded));
        }
        finally
        {
            Interlocked.Decrement(ref _seeksInProgress);
            Changed.Raise();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _end.CancelAsync();
        await _playLoop;
        await _cursorLock.WaitAsync(CancellationToken.None);
        _cursor.Dispose();
        _recording.Dispose();
        ScratchFolder.Delete(_folder);
        _cursorLock.Release();
        _end.Dispose();
        Changed.Raise();
    }

    private async Task RunAsync()
    {
        var last = Stopwatch.GetTimestamp();
        while (!Ended.IsCancellationRequested)
        {
            await Task.Delay(TickInterval, Ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var passed = Math.Min(Stopwatch.GetElapsedTime(last).Ticks, MaxTickDuration.Ticks);
            last = Stopwatch.GetTimestamp();
            if (_isPlaying)
            {
                await MoveCursorAsync(() => PlayOn(TimeSpan.FromTicks((long)(passed * _speed))))
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private void PlayOn(TimeSpan recorded)
    {
        if (_isPlaying)
        {
            var began = Stopwatch.GetTimestamp();
            _cursor.MoveTo(_cursor.Position + recorded, () => Stopwatch.GetElapsedTime(began) > MaxTickDuration);
            _isPlaying = _cursor.Position < _scan.To;
        }
    }

    /// <summary>Runs one move at a time, off the caller's thread.</summary>
    private async Task MoveCursorAsync(Action move)
    {
        await _cursorLock.WaitAsync(CancellationToken.None);
        try
        {
            if (Ended.IsCancellationRequested)
            {
                throw NotFoundException.Of("replay", Id);
            }

            if (_fault is { } fault)
            {
                throw new IOException(fault);
            }

            await Task.Run(move, CancellationToken.None);
        }
        catch (Exception error) when (error is IOException or SqliteException)
        {
            _isPlaying = false;
            _fault ??= $"The replay's scratch files cannot be written: {error.Message}";
            throw new IOException(_fault, error);
        }
        finally
        {
            _cursorLock.Release();
            Changed.Raise();
        }
    }
}
