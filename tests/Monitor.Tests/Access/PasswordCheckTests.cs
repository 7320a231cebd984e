using System.Net;
using Microsoft.Extensions.Logging.Abstractions;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Tests.Access;

/// <summary>The addresses are only values: nothing here opens a socket.</summary>
public sealed class PasswordCheckTests
{
    private const string Password = "a long enough password";

    private static readonly IPAddress Desk = IPAddress.Parse("192.0.2.1"),
        Guesser = IPAddress.Parse("192.0.2.66");
    private static readonly Account[] Accounts = [new("flight", Role.Operator, PasswordHash.Of(Password, 20_000))];

    [Fact]
    public async Task A_password_is_hashed_once_however_many_use_it_and_so_is_a_stale_one()
    {
        var check = new PasswordCheck(Accounts, NullLogger<PasswordCheck>.Instance, TimeSpan.FromMinutes(1));
        var fleet = Enumerable.Range(1, 200).Select(number => new IPAddress([192, 0, 2, (byte)number])).ToList();

        var right = await Task.WhenAll(
            fleet.Concat(fleet).Select(from => check.FindAsync("flight", Password, from, default))
        );
        var stale = await Task.WhenAll(
            fleet.Select(from => check.FindAsync("flight", "last year's password", from, default))
        );

        Assert.All(right, caller => Assert.Equal(new Caller("flight", MayOperate: true), caller));
        Assert.All(stale, Assert.Null);
        Assert.Equal(2, check.HashCount);
    }

    [Fact]
    public async Task An_unknown_name_costs_a_hash_too_and_no_password_fits_it()
    {
        var check = new PasswordCheck(Accounts, NullLogger<PasswordCheck>.Instance);

        Assert.Null(await check.FindAsync("nobody", Password, Desk, default));
        Assert.Equal(1, check.HashCount);
    }

    [Fact]
    public async Task Guessing_holds_up_neither_those_signed_in_nor_a_newcomer_and_a_right_guess_is_no_quicker()
    {
        var check = new PasswordCheck(Accounts, NullLogger<PasswordCheck>.Instance, TimeSpan.FromMinutes(5));
        using var stop = new CancellationTokenSource();
        await check.FindAsync("flight", Password, Desk, default);
        var guesses = Enumerable
            .Range(0, 5000)
            .Select(number => check.FindAsync("flight", $"guess {number}", Guesser, stop.Token))
            .ToList();

        var signedIn = check.FindAsync("flight", Password, Desk, default);
        var lucky = check.FindAsync("flight", Password, Guesser, stop.Token);
        Assert.True(signedIn.IsCompletedSuccessfully);

        // Two addresses can happen to share a lane, so there are two newcomers.
        Assert.NotNull(
            await await Task.WhenAny(
                Enumerable
                    .Range(2, 2)
                    .Select(number => check.FindAsync("flight", Password, new([192, 0, 2, (byte)number]), stop.Token))
            )
        );
        Assert.False(lucky.IsCompleted);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(guesses));
    }

    [Fact]
    public async Task An_attempt_that_waits_too_long_is_told_to_come_back()
    {
        var check = new PasswordCheck(Accounts, NullLogger<PasswordCheck>.Instance, TimeSpan.FromMilliseconds(20));

        await Assert.ThrowsAsync<TimeoutException>(() =>
            Task.WhenAll(
                Enumerable
                    .Range(0, 2000)
                    .Select(number => check.FindAsync("flight", $"guess {number}", Guesser, default))
            )
        );
    }
}
