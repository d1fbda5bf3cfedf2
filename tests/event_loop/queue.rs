use procsim::prelude::*;

#[test]
fn a_queue_is_first_come_first_served_and_measures_itself() {
    let mut simulation = Simulation::new();
    let mut queue = simulation.handle().queue("orders");
    assert_eq!(queue.pop(), None);
    "abcd".chars().for_each(|order| queue.push(order));
    assert_eq!(queue.pop(), Some('a'));
    simulation.run_until(2.0).unwrap();
    assert_eq!(queue.remove_where(|&order| order == 'c'), Some('c'));
    assert_eq!(queue.remove_where(|&order| order == 'c'), None);
    queue.push('e');
    simulation.run_until(6.0).unwrap();
    assert_eq!(queue.pop(), Some('b'));
    assert_eq!((queue.front(), queue.len()), (Some(&'d'), 2));
    assert_eq!(queue.iter().collect::<String>(), "de");
    simulation.run_until(10.0).unwrap();

    let summary = simulation.summary();
    let figures = [
        "mean_queue",
        "mean_wait",
        "arrived",
        "served",
        "gave_up",
        "queue_at_end",
    ];
    let figures = figures.map(|name| summary.metric(&format!("orders.{name}")).unwrap());
    assert_eq!(figures, [2.6, 3.0, 5.0, 2.0, 1.0, 2.0]);
    let unfinished = summary
        .resource("orders")
        .unwrap()
        .queue()
        .unfinished_waits();
    assert_eq!((unfinished.count(), unfinished.sum()), (2, 18.0));
    assert!(simulation.report().to_string().contains("orders"));

    drop(queue);
    assert_eq!(simulation.summary(), summary);
}

#[test]
fn a_warm_up_clears_the_figures_and_keeps_the_items() {
    let mut simulation = Simulation::new();
    let mut queue = simulation.handle().queue("orders");
    queue.push('a');
    queue.push('b');
    queue.pop();
    simulation.run_until(3.0).unwrap();
    simulation.reset_statistics();
    simulation.run_until(4.0).unwrap();
    assert_eq!(queue.pop(), Some('b'));
    assert_eq!(simulation.summary().metric("orders.mean_wait"), Some(4.0));
}
