// A model of your own: threadmill verify --model ./account.mjs overdraft.json
export default class Account {
  balance = 0;

  deposit(amount) {
    this.balance += amount;
  }

  withdraw(amount) {
    if (amount > this.balance) return false;
    this.balance -= amount;
    return true;
  }
}
