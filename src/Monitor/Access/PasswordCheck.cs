using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Access;

/// <summary>Tells who a name and password belong to, for the web server and the embedded broker alike.</summary>
/// <remarks>
/// An answer is remembered for the address that asked, so only its first request is slow. All other attempts take turns, one at a time
/// and one from each address, and a wrong one rests for as long as it worked. Guessing therefore gets half a core at most, and
/// holds up nobody who has signed in. A right guess from a new address waits its turn too, or a quick answer would give it away.
/// </remarks>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A SemaphoreSlim whose wait handle is never asked for holds nothing to dispose."
)]
internal sealed partial class PasswordCheck(
    IReadOnlyList<Account> accounts,
    ILogger logger,
    TimeSpan? longestWait = null
)
{
    private const int MaxRemembered = 20_000,
        Lanes = 1024;
    private const long MillisecondsBetweenWarnings = 10_000;

    private readonly Dictionary<string, Account> _accounts = accounts.ToDictionary(account => account.Name);
    private readonly byte[] _key = RandomNumberGenerator.GetBytes(32);
    private readonly ConcurrentDictionary<string, Caller> _admitted = [];
    private readonly ConcurrentDictionary<string, bool> _wrong = [];
    private readonly ConcurrentDictionary<int, SemaphoreSlim> _lanes = [];
    private readonly SemaphoreSlim _turn = new(1);
    private readonly HashSet<string> _right = [];
    private long _hashes,
        _refused,
        _nextWarningAt;

    /// <summary>How many slow hashes have been worked out.</summary>
    public long Hashes => Volatile.Read(ref _hashes);

    /// <returns>Null when the name or the password is wrong.</returns>
    /// <exception cref="TimeoutException">Too many attempts are waiting.</exception>
    public async Task<Caller?> FindAsync(string name, string password, IPAddress from, CancellationToken stop)
    {
        var digest = Convert.ToBase64String(
            HMACSHA256.HashData(_key, Encoding.UTF8.GetBytes($"{name.Length}:{name}{password}"))
        );
        var source = SourceOf(from);
        if (_admitted.TryGetValue(digest + source, out var caller) || _wrong.ContainsKey(digest) || name.Length == 0)
        {
            return caller;
        }

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(longestWait ?? TimeSpan.FromSeconds(8));
        var lane = _lanes.GetOrAdd(source.GetHashCode() & (Lanes - 1), _ => new SemaphoreSlim(1));
        try
        {
            caller = await InTurnAsync(
                lane,
                () => InTurnAsync(_turn, () => VerifyAsync(name, password, digest, from), patience.Token),
                patience.Token
            );
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new TimeoutException("Too many attempts to sign in are waiting. Try again shortly.");
        }

        if (caller is not null)
        {
            Remember(_admitted, digest + source, caller);
        }

        return caller;
    }

    /// <summary>One IPv6 machine can use any address in its /64.</summary>
    private static string SourceOf(IPAddress address)
    {
        if (address.IsIPv4MappedToIPv6)
        {
            return address.MapToIPv4().ToString();
        }

        if (address.AddressFamily == AddressFamily.InterNetworkV6)
        {
            return Convert.ToHexString(address.GetAddressBytes(), 0, 8);
        }

        return address.ToString();
    }

    private static async Task<Caller?> InTurnAsync(
        SemaphoreSlim turn,
        Func<Task<Caller?>> work,
        CancellationToken patience
    )
    {
        await turn.WaitAsync(patience);
        try
        {
            return await work();
        }
        finally
        {
            turn.Release();
        }
    }

    private static void Remember<T>(ConcurrentDictionary<string, T> memory, string key, T value)
    {
        if (memory.Count >= MaxRemembered)
        {
            memory.Clear();
        }

        memory[key] = value;
    }

    [LoggerMessage(
        LogLevel.Warning,
        "A wrong password for {Account} came from {Address}. That makes {Total} since the start."
    )]
    private static partial void LogRefused(ILogger logger, string account, IPAddress address, long total);

    private async Task<Caller?> VerifyAsync(string name, string password, string digest, IPAddress from)
    {
        var account = _accounts.GetValueOrDefault(name);
        if (!_right.Contains(digest) && !_wrong.ContainsKey(digest))
        {
            // An unknown name takes as long as a known one.
            var hash = (account ?? accounts[0]).Password;
            var began = Stopwatch.GetTimestamp();
            Interlocked.Increment(ref _hashes);
            if (
                await Task.Factory.StartNew(
                    () => hash.Matches(password),
                    default,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                ) && account is not null
            )
            {
                _right.Add(digest);
            }
            else
            {
                Remember(_wrong, digest, true);
                Warn(account, from);
                await Task.Delay(Stopwatch.GetElapsedTime(began));
            }
        }

        return _right.Contains(digest) ? new Caller(name, account!.Role == Role.Operator) : null;
    }

    /// <summary>An unknown name is not logged, since it may be a password typed into the wrong box.</summary>
    private void Warn(Account? account, IPAddress from)
    {
        _refused++;
        if (Environment.TickCount64 >= _nextWarningAt)
        {
            _nextWarningAt = Environment.TickCount64 + MillisecondsBetweenWarnings;
            LogRefused(logger, account is null ? "an unknown account" : $"'{account.Name}'", from, _refused);
        }
    }
}
