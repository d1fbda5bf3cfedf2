"""The stories of stores.rs, on SimPy."""

from collections.abc import Callable

import simpy
from story import Steps, Story


def a_full_store_holds_up_puts_and_gives_items_in_order(s: Story) -> Steps:
    def potter() -> Steps:
        for pot in range(1, 4):
            yield shelf.put(pot)
            s.say(f"shelved {pot}")

    shelf = simpy.Store(s, 2)
    s.process(potter())
    for _ in range(3):
        yield s.timeout(1)
        s.say(f"sold {(yield shelf.get())}")


def a_store_needs_room_for_an_item(s: Story) -> Steps:
    yield simpy.Store(s, 0).get()


def what_can_be_served_at_once_does_not_queue(s: Story) -> Steps:
    shelf = simpy.Store(s, 1)
    for put in [shelf.put(1), shelf.put(2)]:
        s.say(f"{put.triggered} {len(shelf.put_queue)} {len(shelf.get_queue)}")
    for get in [shelf.get(), shelf.get()]:
        s.say(f"{get.triggered} {len(shelf.put_queue)} {len(shelf.get_queue)}")
    yield from ()


def a_cancelled_get_or_put_has_no_effect(s: Story) -> Steps:
    shelf = simpy.Store(s, 1)
    shelf.get().cancel()
    yield shelf.put(1)
    shelf.put(2).cancel()
    s.say((yield shelf.get()))
    yield s.timeout(1)
    s.say(shelf.items)


def a_priority_store_gives_its_least_item_first(s: Story) -> Steps:
    tray = simpy.PriorityStore(s)
    for due in [30, 10, 20]:
        yield tray.put(due)
    while tray.items:
        s.say((yield tray.get()))


def equal_items_leave_a_priority_store_in_the_order_of_pythons_heap(s: Story) -> Steps:
    tray = simpy.PriorityStore(s)
    order = ""
    for number, item in enumerate("abcdefghijklmnop"):
        yield tray.put(simpy.PriorityItem(number % 5 == 1, item))
        if number % 4 == 3:
            order += (yield tray.get()).item
    while tray.items:
        order += (yield tray.get()).item
    s.say(order)


def a_fussy_get_does_not_hold_up_those_behind_it(s: Story) -> Steps:
    def want(size: int) -> Steps:
        s.say((yield rack.get(lambda boot: boot == size)))

    rack = simpy.FilterStore(s)
    for size in [9, 7]:
        s.process(want(size))
    for size in [5, 7, 9]:
        yield s.timeout(1)
        yield rack.put(size)
    s.say(f"left: {(yield rack.get())}")


def a_filter_sees_items_in_order_until_one_passes_and_again_after_each_put(s: Story) -> Steps:
    def at_least(least: int) -> Callable[[int], bool]:
        def fits(size: int) -> bool:
            s.say(f"tries {size}")
            return size >= least

        return fits

    rack = simpy.FilterStore(s)
    rack.items = [3, 8, 4]
    s.say((yield rack.get(at_least(8))))
    boot = rack.get(at_least(9))
    yield s.timeout(1)
    rack.put(9)
    s.say((yield boot))
